description: Bench lathe, 0.75 kW, variable speed to 2500 rpm
source: Our estimate of a typical machine of this kind, and no maker's figures.
operations: [turning, drilling]
power: 0.75
base_speed: 700
least_speed: 80
top_speed: 2500
efficiency: 0.75
swing: 120
thrust_max: 1500
rapid: 1500
pass_time: 0.3
rate: 0.6
notes:
  - "A light machine may chatter before it runs out of power: work up to these cuts."
