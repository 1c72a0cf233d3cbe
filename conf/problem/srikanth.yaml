name: srikanth
description: Surface roughness in turning, in one of 16 boxes of settings
source: Srikanth and Kamala (2008), A Real Coded Genetic Algorithm for Optimization of Cutting Parameters in Turning
assumptions:
  - The paper gives no rates for its algorithm.

constants:
  box: 1  # the row of the paper's Table 1, from 1 to 16
  H: 125  # BHN, the material's hardness
  # The table counts in binary: each range is the lower or the upper of two.
  fast: floor((box - 1) / 8)
  deep: floor((box - 1) / 4) - 2 * fast
  coarse: floor((box - 1) / 2) - 2 * deep - 4 * fast
  blunt: box - 1 - 2 * coarse - 4 * deep - 8 * fast

variables:
  v: {low: "where(fast > 0, 90, 30)", high: "where(fast > 0, 180, 90)", unit: m/min, resolution: 0.1}
  d: {low: "where(deep > 0, 1, 0.5)", high: "where(deep > 0, 1.5, 1)", unit: mm, resolution: 0.01}
  f: {low: "where(coarse > 0, 0.4, 0.2)", high: "where(coarse > 0, 0.8, 0.4)", unit: mm/rev, resolution: 0.001}
  r: {low: "where(blunt > 0, 0.8, 0.4)", high: "where(blunt > 0, 1.2, 0.8)", unit: mm, resolution: 0.1}

objectives:
  roughness: {minimize: 1.0632 * f^1.0198 * d^0.0119 * H^0.5234 * r^0.1388 / v^0.229, unit: µm}

setup:
  speed: v
  feed: f
  depth: d
  nose radius: r

baseline: {name: "Srikanth and Kamala, Table 2", table: srikanth_tables.csv}
