description: The half of the suite on which the defaults were chosen
budget: 20000
seeds: 10

# The known answers are in tables/suite.csv.
grid:
  - problem: [
      suite/g01, suite/g06, suite/g10, suite/spring, suite/g11, suite/vessel, suite/lobes,
      suite/g18, suite/welded_beam, suite/g03, suite/g05, suite/gear_train, suite/kocis,
      suite/ridge, suite/ackley, suite/schwefel, suite/levy, suite/rosenbrock]
    algorithm: [auto, de, nsga2, pso, aco, sa]
  - problem: [
      suite/zdt2, suite/zdt4, suite/re21_truss, suite/dascmop1, suite/mw1, suite/mw3,
      suite/cre22_welded, suite/dtlz1, suite/dtlz7, suite/re41_car, suite/dtlz2_five]
    algorithm: [auto, nsga2, nsga3, de, pso, aco, sa]
