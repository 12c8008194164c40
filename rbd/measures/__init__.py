"""The figures that a user can ask for. `contract.py` says what each must offer, and `registry.py` lists them."""
