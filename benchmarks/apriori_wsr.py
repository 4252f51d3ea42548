"""The well-stirred-reactor study with aPrioriDNS, which writes into the dataset: a peer of bench_study.py.

Usage: apriori_wsr.py DATASET WIDTH...
"""

import sys

import aPriori

N_CHUNKS = 100  # Its default of 1000 runs past the end of this dataset.

if __name__ == "__main__":
    field = aPriori.Field(sys.argv[1], verbose=False)
    field.compute_reaction_rates(N_CHUNKS)
    for width in sys.argv[2:]:
        aPriori.Field(field.filter_favre(int(width)), verbose=False).compute_reaction_rates(N_CHUNKS)
