description: Uniform sampling
_target_: cutexp.algorithms.random_search.RandomSearch
ranges: {}  # no setting changes what it finds
