description: pymoo's SMS-EMOA (needs the pymoo extra)
_target_: cutexp.algorithms.pymoo_bridge.Pymoo
method: pymoo.algorithms.moo.sms.SMSEMOA
ranges:
  population: {low: 10, high: 400, scale: log}
