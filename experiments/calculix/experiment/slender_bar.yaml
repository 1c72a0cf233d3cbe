# python -m cutexp --config-dir experiments/calculix +experiment=slender_bar
description: The fastest cut of a slender bar, with its deflection from CalculiX
problem: slender_bar
algorithm: auto
budget: 200
