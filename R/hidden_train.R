#' Classes from known labels
#'
#' With `train`, [segment_image()] learns its classes from pixels whose labels are known: strokes on
#' a picture, or field samples on a map. Those pixels keep their labels. Give each class several
#' marks, far apart and on all its kinds of ground.
#'
#' A *mark* is a stroke, a polygon, a point, or several that lie close together. The marks are dealt
#' to four folds, and each fold is labelled by what the others teach. That chooses the following,
#' and `print()` says what came of it.
#'
#' * **Evidence.** It is a weighted sum of five sources. *Values* are a mixture of up to five
#'   Gaussians for each class, or one with `equal_vars`. *Detail*, *shape* and *texture* are linear
#'   discriminants of ever wider features: blurs of up to 12 pixels, gradients, curvatures and
#'   oriented energies, of the leading principal components. Scales follow the spacing of the
#'   pixels. *Nearness* leans to the class whose marks are nearest, along paths that pay for
#'   crossing edges; it counts only in an image with marks of every class. Rare classes are somewhat
#'   disfavoured.
#' * **Strength.** From 0.3 to 20, over eight neighbours, or six in a volume or on a hexagonal grid.
#'   With `contrast`, a pair's potential is multiplied by `exp(-d^2 / 2)`, where `d` is the jump
#'   between its pixels in units of the usual one. Labels are found by cuts, unless `method` is
#'   given.
#' * **Values alone.** They may do as well: under independent noise, or for large objects of
#'   distinct colours. The mixtures are then fitted again to all the labels found, and features are
#'   dropped. `features = TRUE` prevents that, and `features = FALSE` never computes any.
#'
#' With fewer than five known pixels a class, `features = NULL` does without them. A `trend` or a
#' `bias` is found first, and taken out.
#'
#' @section How far to trust it:
#' `glance()` gives the `accuracy`: the mean over classes of the share right on held-out marks.
#' `summary()` adds their table of confusion, and each class's area, in the units of the image's
#' geometry. The area's `error` is how far it would be off if that confusion held over the whole
#' map, with an allowance for few marks. A warning names the classes that need more marks if the
#' accuracy is below 75%, or that of a class with eight marks or more is below 50%.
#'
#' Marks are not a random sample, so these figures do not replace a survey. They are too good if
#' marks lie only on easy ground, or if a class has one mark, whose halves then judge each other.
#' They are too poor if a class has two or three marks that differ.
#'
#' A pixel's probabilities come from its evidence and the labels around it, scaled on the held-out
#' marks. Under independent noise, and with `"meanfield"` or `"mcmc"`, they are the model's own.
#'
#' @section The result:
#' Whole numbers in `train` are the labels in `Z_pred`. Names are numbered from 0, and
#' `levels(fit$Z_pred)` gives them back. `par` has a row for each class, with the mean and the
#' standard deviation of the pixels that it was given. The element `trained` holds what was learnt.
#' @name trained_classes
#' @examples
#' train <- matrix(NA, nrow(brain_phantom), ncol(brain_phantom))
#' marked <- seq(1, length(train), by = 97)
#' train[marked] <- ifelse(brain_phantom[marked] > median(brain_phantom, TRUE), "bright", "dark")
#' fit <- segment_image(brain_phantom, train = train)
#' summary(fit)
#' autoplot(fit)
NULL
