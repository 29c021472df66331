"""The experiments of "Stochastic Gauss-Newton Algorithms for Online PCA"; run.sh starts them."""
