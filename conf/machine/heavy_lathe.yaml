description: Heavy CNC lathe, 30 kW, to 1600 rpm
source: Our estimate of a typical machine of this kind, and no maker's figures.
operations: [turning, drilling]
power: 30
base_speed: 150
least_speed: 4
top_speed: 1600
constant_speed: true
swing: 900
thrust_max: 20000
rapid: 10000
rate: 2
