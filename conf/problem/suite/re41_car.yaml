source: Tanabe and Ishibuchi 2020, RE41 (car side impact, four objectives)
variables:
  a: {low: 0.5, high: 1.5}
  b: {low: 0.45, high: 1.35}
  c: {low: 0.5, high: 1.5}
  d: {low: 0.5, high: 1.5}
  e: {low: 0.875, high: 2.625}
  f: {low: 0.4, high: 1.2}
  g: {low: 0.4, high: 1.2}
formulas:
  pillar: 10.58 - 0.674*a*b - 0.67275*b
  door: 16.45 - 0.489*c*g - 0.843*e*f
objectives:
  weight: {minimize: 1.98 + 4.9*a + 6.67*b + 6.98*c + 4.01*d + 1.78*e + 0.00001*f + 2.73*g}
  force: {minimize: 4.72 - 0.5*d - 0.19*b*c}
  speed: {minimize: (pillar + door) / 2}
  excess:
    minimize: >-
      max(0, 0.16 - 0.3717*b*d - 0.0092928*c)
      + max(0, -0.059 - 0.0159*a*b - 0.06486*a - 0.019*b*g + 0.0144*c*e + 0.0154464*f)
      + max(0, -0.106 + 0.00817*e - 0.0587118*a + 0.03099*b*f - 0.018*b*g + 0.030408*c - 0.00364*e*f - 0.018*b^2)
      + max(0, 0.42 - 0.61*b - 0.031296*c - 0.031872*g + 0.227*b^2)
      + max(0, -3.02 + 3.818*c - 4.2*a*b + 1.27296*f - 2.68065*g)
      + max(0, 3.31728 + 2.95*c - 5.057*a*b - 3.795*b - 3.4431*g)
      + max(0, 14.36 - 9.9*b - 4.4505*a) + max(0, force - 4) + max(0, pillar - 9.9) + max(0, door - 15.7)
box: {weight: [15.576, 42.768], force: [3.58525, 4.42725], speed: [10.6106, 13.0914], excess: [0, 9.44927]}
