description: Manual knee mill, 1.5 kW, 8 speeds to 2720 rpm
source: Our estimate of a typical machine of this kind, and no maker's figures.
operations: [milling, drilling]
power: 1.5
speeds: [80, 135, 210, 325, 660, 1115, 1750, 2720]
torque: 100
efficiency: 0.75
feed_rate_max: 750
thrust_max: 2500
rapid: 1500
pass_time: 0.3
rate: 0.9
notes:
  - "A light machine may chatter before it runs out of power: work up to these cuts."
  - Mill conventionally, unless the table is free of backlash.
