description: Island count, topology and interval, at equal budget and 200 members in all
budget: 20000
seeds: 15

grid:
  - {problem: &problems [jabri, chen_tsai], algorithm.population: 200}
  - &migrating
    problem: *problems
    islands.count: 4
    algorithm.population: 50
    islands.topology: [ring, full, star, none]
    islands.interval: [250, 1000]
  - {<<: *migrating, islands.count: 8, algorithm.population: 25}
