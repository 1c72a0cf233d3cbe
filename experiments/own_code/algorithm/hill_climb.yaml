description: Random steps that are kept unless worse
_target_: hill_climb.HillClimb
