"""The default groups: France's children (0–19), adults (20–59) and seniors (60 and over).

Sizes and contacts are aggregated from Mistry et al. (2021), "Inferring high-resolution human
mixing patterns for disease modeling". Risks per infection are aggregated from tables S1 and S2 of
Salje et al. (2020), "Estimating the burden of SARS-CoV-2 in France", in a transcription by
Epicentre that predates the erratum. tools/derive_age_groups.py holds the method and prints these.
"""

from .groups import AgeGroups

FRANCE = AgeGroups(
    names=["children", "adults", "seniors"],
    sizes=[0.247, 0.54, 0.214],
    contacts=[[10.4, 5.52, 0.616], [2.53, 9.92, 1.18], [0.712, 2.98, 2.37]],
    hospital=[0.001, 0.0145, 0.108],
    icu=[0.000135, 0.00303, 0.0178],
    death=[6e-06, 0.000693, 0.0296],
)
