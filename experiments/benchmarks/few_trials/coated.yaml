description: An invented turning job with a category, a built-up edge and a hump in tool life
variables:
  v: {low: 60, high: 320, unit: m/min}
  f: {low: 0.05, high: 0.4, unit: mm/rev}
  d: {low: 0.5, high: 3, unit: mm}
  coating:
    choices:
      none: {best_v: 90, most: 45, price: 2, sticking: 2.2}
      TiN: {best_v: 130, most: 70, price: 3.5, sticking: 1.4}
      TiAlN: {best_v: 180, most: 60, price: 5, sticking: 1.0}
formulas:
  life: 1 + most * exp(-((v - best_v) / 70)^2) / (1 + 4 * f^2 * d + 0.15 * d^2)
  Ra: 0.3 + 32 * f^2 / 0.8 + sticking * exp(-((v - 90) / 50)^2) + 0.25 * (d - 1.2)^2
objectives:
  cost: {minimize: 0.4 + 60 / (v * f * d) * (0.8 + (price + 1.6) / life)}
constraints:
  finish: Ra <= 2.2
