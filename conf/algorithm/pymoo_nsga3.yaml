description: pymoo's NSGA-III (needs the pymoo extra)
_target_: cutexp.algorithms.pymoo_bridge.Pymoo
method: pymoo.algorithms.moo.nsga3.NSGA3
ranges:
  population: {low: 10, high: 400, scale: log}
