source: Tanabe and Ishibuchi 2020, CRE22 (welded beam, two objectives, four limits)
constants: {P: 6000, L: 14, E: 3.0e+7, G: 1.2e+7}
variables:
  h: {low: 0.125, high: 5}
  l: {low: 0.1, high: 10}
  t: {low: 0.1, high: 10}
  b: {low: 0.125, high: 5}
formulas:
  R: sqrt(l^2/4 + ((h + t)/2)^2)
  J: sqrt(8) * h * l * (l^2/12 + ((h + t)/2)^2)
  direct: P / (sqrt(2) * h * l)
  twist: P * (L + l/2) * R / J
objectives:
  cost: {minimize: 1.10471*h^2*l + 0.04811*t*b*(14 + l)}
  sag: {minimize: 4*P*L^3 / (E*b*t^3)}
constraints:
  shear: sqrt(direct^2 + direct*twist*l/R + twist^2) <= 13600
  bending: 6*P*L / (b*t^2) <= 30000
  weld: h <= b
  buckling: 4.013*E*t*b^3/6/L^2 * (1 - t/(2*L)*sqrt(E/(4*G))) >= P
box: {cost: [1.72485, 35.3086], sag: [0.000439, 0.01446]}
