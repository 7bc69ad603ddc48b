# Each folder of src/core may include only from itself and those before it, and nothing of R's.
layers <- c("runtime", "codecs", "lattice", "model", "kernels", "samplers", "inference", "hidden")

#' @param file `character(1)`. A path within src/core.
misplaced_includes <- function(file) {
  lines <- grep("^\\s*#\\s*include", readLines(file.path("src/core", file)), value = TRUE)
  allowed <- layers[seq_len(match(dirname(file), layers, nomatch = 0L))]
  is_ours <- grepl('"', lines, fixed = TRUE)
  folders <- dirname(gsub('^[^"]*"|".*', "", lines))
  wrong <- ifelse(is_ours, !folders %in% allowed, grepl("<R", lines))
  sprintf("src/core/%s: %s", file, c(lines[wrong], if (length(allowed) == 0L) "is in no layer"))
}

files <- list.files("src/core", "[.](h|cpp)$", recursive = TRUE)
faults <- unlist(lapply(files, misplaced_includes))
writeLines(faults)
quit(status = as.integer(length(faults) > 0L))
