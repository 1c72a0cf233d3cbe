description: pymoo's NSGA-II (needs the pymoo extra)
_target_: cutexp.algorithms.pymoo_bridge.Pymoo
method: pymoo.algorithms.moo.nsga2.NSGA2
ranges:
  population: {low: 10, high: 400, scale: log}
