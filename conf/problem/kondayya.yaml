name: kondayya
description: End milling, removal rate against tool wear
source: Kondayya and Gopala Krishna (2012), International Journal of Computer Integrated Manufacturing 25, 1069-1084
assumptions:
  - The two formulas are the paper's own, evolved from its 27 trial cuts. Rows 1, 13 and 50 of its Table 5 do not follow from them.

variables:
  speed: {low: 900, high: 1500, unit: rpm, resolution: 1}
  feed: {low: 30, high: 60, unit: mm/min, resolution: 0.1}
  depth: {low: 0.4, high: 0.6, unit: mm, resolution: 0.001}

formulas:
  s: speed
  f: feed
  d: depth

objectives:
  mrr:
    maximize: 0.9896 * d * ((f * d^2 + 22.46 / s) / (0.24 * f * d) + f * d * (1 - d))
    unit: g/min
  wear:
    minimize: f * d / (f - 24 / (d^2 - 0.997 * f + 64.85 - 160 * (s + 36) / d) + 89)
    unit: mm

# The ends of the true front. Delete this in a copy whose model you change.
box: {mrr: [3.513, 10.036], wear: [0.10084, 0.24161]}

baseline: {name: "Kondayya and Gopala Krishna, Table 5", table: kondayya_table5.csv}
