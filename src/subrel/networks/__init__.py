"""Networks and their subnetworks. A network describes itself and computes no reliability."""
