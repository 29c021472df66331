"""The two modes of a travelling wave of 100 points."""
import numpy as np
import sgnpca

x = 0.1 * np.arange(100)
pca = sgnpca.PCA(n_components=2)
for step in range(500):
    pca.partial_fit([np.sin(x - 0.2 * step)])
print("{:.6f} {:.6f}".format(*pca.explained_variance_))
