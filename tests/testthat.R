library(testthat)
library(mixedsurvey)

test_check("mixedsurvey")
