# Rscript irace.R PARAMETERS DEFAULT RUNS: irace at its own defaults, with its runs made by the caller.
# It prints "run SEED VALUES..." and reads the loss. At the end it prints "best 0 VALUES...".
suppressMessages(library(irace))
given <- commandArgs(trailingOnly = TRUE)
parameters <- readParameters(given[1], digits = 15)
answers <- file("stdin", "r")
say <- function(word, seed, configuration) {
  values <- format(unlist(configuration[parameters$names]), digits = 15)
  cat("\n", word, seed, values, "\n")
  flush(stdout())
}
runner <- function(experiment, scenario) {
  say("run", experiment$seed, experiment$configuration)
  list(cost = as.numeric(readLines(answers, 1)))
}
scenario <- list(
  targetRunner = runner, instances = "problem", maxExperiments = as.integer(given[3]),
  configurationsFile = given[2], logFile = "", seed = 1, digits = 15
)
say("best", 0, irace(scenario = scenario, parameters = parameters)[1, ])
