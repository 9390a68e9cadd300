"""The address from which a shape that was written for version 1.2 imports its base class."""
