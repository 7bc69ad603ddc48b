# What summary() gives, without its printing.
summary_of <- function(fit) {
  utils::capture.output(figures <- summary(fit))
  figures
}
