# Wrote the R, SPSS and Stata files here, with R 4.2, haven, ape, Matrix and data.table.
seen <- matrix(c(1, 0, NA, 0, 2.5, 1), 3, dimnames = list(c("p1", "p2", "p3"), c("owl", "Möwe")))
types <- data.frame(
  whole = c(1L, NA, 3L), flag = c(TRUE, NA, FALSE), text = c("NA", NA, iconv("é", to = "latin1")),
  level = factor(c("b", NA, "a")), day = as.Date(c("2021-03-01", NA, "1960-01-02")),
  time = as.POSIXct(c("2021-03-01 23:30", NA, "2021-07-01 00:30"), tz = "America/New_York"),
  code = as.character(c(100000L, NA, 7L))
)
types$foods <- list(c("seeds", "fruit"), NULL, "fish")
types$scaled <- matrix(c(-1, 0, 1))
survey <- tibble::tibble(
  q1 = haven::labelled_spss(c(1, 2, 9, NA), c(Yes = 1, No = 2, Refused = 9), na_values = 9, label = "Do you vote?"),
  age = haven::labelled_spss(c(30, 89, 98, -2), c("89 or older" = 89, "Don't know" = 98), na_range = c(-9, -1))
)
study <- list(
  counts = table(plot = c("p1", "p1", "p2"), species = c("owl", "tit", "owl")),
  apart = dist(c(a = 0, b = 1, c = 3, d = 7))
)
sparse <- Matrix::Matrix(seen, sparse = TRUE)
fast <- data.table::data.table(plot = c("p1", "p2"), owl = 1:2)
tree <- ape::read.tree(text = "((owl:1,tit:2):0.5,(gull:1e-3,tern:1):2);")
code <- function() writeLines("ran", "ran.txt")
delayedAssign("promise", code())
save(seen, types, survey, study, sparse, fast, tree, code, file = "study.rda")
save(seen, code, promise, file = "promise.rda", eval.promises = FALSE)
saveRDS(seen, "seen.rds", compress = "xz", version = 2)
saveRDS(1:2e9, "sequence.rds")
haven::write_sav(survey, "survey.sav", compress = "zsav")
votes <- haven::labelled(c(1, 2, haven::tagged_na("r"), NA), c(Yes = 1, No = 2, Refused = haven::tagged_na("r")), "Do you vote?")
for (version in c(10, 14)) haven::write_dta(tibble::tibble(q1 = votes), sprintf("survey%d.dta", version), version = version)
