# Noise of standard deviation 1 that correlates over `scale` pixels.
smooth_noise_field <- function(sides, scale) {
  noise <- gaussian_blur(array(rnorm(prod(sides)), sides), scale)
  noise / sd(noise)
}

# Round patches of class 1 that cover `share` of the image.
blob_field <- function(sides, share, scale = 4) {
  heights <- smooth_noise_field(sides, scale)
  (heights > quantile(heights, 1 - share)) + 0L
}

smallest_patch <- function(Z, mrfi = mrf2d::mrfi(1, dims = length(dim(Z)))) {
  min(tabulate(patch_numbers(array(match(Z, sort(unique(c(Z)))) - 1L, dim(Z)), mrfi)))
}
