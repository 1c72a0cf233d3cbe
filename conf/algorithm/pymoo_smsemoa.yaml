description: pymoo's SMS-EMOA (needs the pymoo extra)
_target_: cutexp.algorithms.pymoo_bridge.Pymoo
method: pymoo.algorithms.moo.sms.SMSEMOA
