"""The actions of the steps of a circuit, for Python. _steps.pxd explains them."""
