"""An LMC of any GPflow kernels, at any inputs.

With K the sum of the latents' matrices on a frame's inputs, the frame's statistic for B_q is
Y' K^-1 K_q K^-1 Y. That is Rao's MINQUE, and the part of the likelihood's gradient that depends on
the samples Y. `factorized` computes it as written, and `fourier` on a regular clock.
"""
