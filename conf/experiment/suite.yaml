description: The held-out half of the suite, on which no default was chosen
budget: 20000
seeds: 10

# The known answers are in tables/suite.csv.
grid:
  - problem: [
      suite/g02, suite/g04, suite/g07, suite/g08, suite/g09, suite/g24, suite/three_bars, suite/g13,
      suite/g15, suite/hs71, suite/speed_reducer, suite/synthesis, suite/concrete_beam,
      suite/coil_spring, suite/staircase, suite/stepped_rastrigin, suite/whole_passes,
      suite/rastrigin, suite/griewank, suite/michalewicz, suite/hartmann6, suite/shekel]
    algorithm: [auto, de, nsga2, pso, aco, sa]
  - problem: [
      suite/zdt3, suite/kursawe, suite/uf1, suite/mw2, suite/tnk, suite/osy, suite/disc_brake,
      suite/on_sphere, suite/dtlz3, suite/c2dtlz2, suite/dtlz1_five, suite/scaled_four]
    algorithm: [auto, nsga2, nsga3, de, pso, aco, sa]
