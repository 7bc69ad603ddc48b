# Installs the peers from CRAN into a library of their own, which the argument names.
peers <- c("mrf2d", "bayesImageS", "potts", "GiRaF", "mritc", "ngspatial")
destination <- commandArgs(TRUE)[1]
dir.create(destination, showWarnings = FALSE, recursive = TRUE)
if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1, local.only = TRUE)
lacking <- setdiff(peers, list.files(destination))
if (length(lacking) > 0) try(install.packages(lacking, destination, Ncpus = 2))
# CRF has left CRAN for its archive.
if (!dir.exists(file.path(destination, "CRF"))) {
  archived <- paste0(utils::contrib.url(getOption("repos")[[1]]), "/Archive/CRF/CRF_0.4-3.tar.gz")
  try(install.packages(archived, destination, repos = NULL))
}
