description: Manual lathe, 4 kW, 12 gears to 2000 rpm
source: Our estimate of a typical machine of this kind, and no maker's figures.
operations: [turning, drilling]
power: 4
speeds: [45, 63, 90, 125, 180, 250, 355, 500, 710, 1000, 1400, 2000]
torque: 400
efficiency: 0.75
swing: 250
thrust_max: 4000
rapid: 3000
pass_time: 0.3
rate: 0.9
notes:
  - Where the feed box lacks a feed, take the next one below it.
