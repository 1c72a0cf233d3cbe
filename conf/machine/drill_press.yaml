description: Pillar drill, 1.1 kW, 9 speeds to 2500 rpm, with HSS drills
source: Our estimate of a typical machine of this kind, and no maker's figures.
operations: [drilling]
power: 1.1
speeds: [150, 250, 350, 500, 700, 950, 1300, 1800, 2500]
torque: 50
efficiency: 0.75
thrust_max: 3000
rapid: 3000
pass_time: 0.2
rate: 0.6
drilling: {tool: hss}
