description: CNC lathe, 11 kW, to 4500 rpm
source: Our estimate of a typical machine of this kind, and no maker's figures.
operations: [turning, drilling]
power: 11
base_speed: 600
top_speed: 4500
constant_speed: true
swing: 400
thrust_max: 8000
rapid: 20000
rate: 1.2
