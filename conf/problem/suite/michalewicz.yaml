source: Michalewicz's function
variables:
  x1: {low: 0, high: pi}
  x2: {low: 0, high: pi}
  x3: {low: 0, high: pi}
  x4: {low: 0, high: pi}
  x5: {low: 0, high: pi}
  x6: {low: 0, high: pi}
  x7: {low: 0, high: pi}
  x8: {low: 0, high: pi}
  x9: {low: 0, high: pi}
  x10: {low: 0, high: pi}
objectives:
  f:
    minimize: >-
      -(sin(x1)*sin(1*x1^2/pi)^20 + sin(x2)*sin(2*x2^2/pi)^20 + sin(x3)*sin(3*x3^2/pi)^20 +
      sin(x4)*sin(4*x4^2/pi)^20 + sin(x5)*sin(5*x5^2/pi)^20 + sin(x6)*sin(6*x6^2/pi)^20 +
      sin(x7)*sin(7*x7^2/pi)^20 + sin(x8)*sin(8*x8^2/pi)^20 + sin(x9)*sin(9*x9^2/pi)^20 +
      sin(x10)*sin(10*x10^2/pi)^20)
