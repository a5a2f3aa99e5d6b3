"""The CUDA backend: the shared kernels, compiled at run time by CuPy. CuPy is imported only when it is opened."""
