# Joins the running Ray cluster at cluster.address.
mode: remote
