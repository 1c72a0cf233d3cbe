description: A car's front frame in a crash, as three response surfaces of five thicknesses
source: Liao and others (2008), as problem RE3-5-4 of Tanabe and Ishibuchi (2020)
variables: {a: &mm {low: 1, high: 3, unit: mm}, b: *mm, c: *mm, d: *mm, e: *mm}
objectives:
  mass:
    minimize: 1640.2823 + 2.3573285*a + 2.3220035*b + 4.5688768*c + 7.7213633*d + 4.4559504*e
  deceleration:
    minimize: 6.5856 + 1.15*a - 1.0427*b + 0.9738*c + 0.8364*d - 0.3695*a*d + 0.0861*a*e + 0.3628*b*d - 0.1106*a^2 - 0.3437*c^2 + 0.1764*d^2
  intrusion:
    minimize: -0.0551 + 0.0181*a + 0.1024*b + 0.0421*c - 0.0073*a*b + 0.024*b*c - 0.0118*b*d - 0.0204*c*d - 0.008*c*e - 0.0241*b^2 + 0.0109*d^2
box: {mass: [1661.71, 1695.2], deceleration: [6.1428, 10.745], intrusion: [0.0394, 0.264]}
