"""From raw samples to features: filters, montage, checks of the signal."""
