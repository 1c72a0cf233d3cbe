description: Jabri's binary genetic algorithm
_target_: cutexp.algorithms.ga.BinaryGA
