description: Srikanth's real-coded genetic algorithm
_target_: cutexp.algorithms.rcga.RealCodedGA
