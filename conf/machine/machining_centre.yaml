description: Vertical machining centre, 11 kW, to 10000 rpm
source: Our estimate of a typical machine of this kind, and no maker's figures.
operations: [milling, drilling]
power: 11
base_speed: 1500
top_speed: 10000
feed_rate_max: 12000
thrust_max: 8000
rapid: 25000
rate: 1.4
