import math
from itertools import product
from statistics import fmean

import pytest
from Bio.SeqUtils import MeltingTemp

from tbn_bridge.design import Domain, InputError, reverse_complement
from tbn_bridge.sequences.energies import Buffer, domain_energy, join_cost


def energy(sequence, **conditions):
    return domain_energy(Domain("d", len(sequence), sequence), Buffer(**conditions))


@pytest.mark.parametrize("sodium, magnesium", [(1.0, 0.0), (0.1, 0.0), (0.05, 0.0125)])
def test_half_is_bound_at_biopythons_melting_temperature(sodium, magnesium):
    sequence, molar = "GCTTAGCATTACGGAC", 1e-6
    celsius = MeltingTemp.Tm_NN(
        sequence,
        nn_table=MeltingTemp.DNA_NN4,
        Na=1000 * sodium,
        Mg=1000 * magnesium,
        dnac1=1000,
        dnac2=0,
    )
    conditions = Buffer(celsius, sodium, magnesium)
    initiation = 0.2 + 0.0057 * conditions.kelvin
    bound = domain_energy(Domain("d", 16, sequence), conditions) + initiation
    assert bound == pytest.approx(conditions.kt * math.log(molar), abs=0.01)


def test_a_length_alone_gives_the_mean_over_sequences():
    mean = fmean(energy("".join(bases)) for bases in product("ACGT", repeat=4))
    assert domain_energy(Domain("d", 4), Buffer()) == pytest.approx(mean)
    assert energy("NNNN") == pytest.approx(mean)


def test_a_degenerate_base_is_the_mean_of_its_bases():
    assert energy("ASG") == pytest.approx((energy("ACG") + energy("AGG")) / 2)


def test_both_sides_of_a_domain_have_one_energy():
    assert energy("AACGTC") == pytest.approx(energy(reverse_complement("AACGTC")))


def test_edges():
    assert domain_energy(Domain("d"), Buffer()) is None
    assert energy("G") < 0
    assert energy("ATATAT", celsius=95) == 0
    assert join_cost(1e-7, Buffer()) == pytest.approx(11.9, abs=0.01)
    assert Buffer().water_molar == pytest.approx(55.14, abs=0.005)


@pytest.mark.parametrize(
    "conditions, words",
    [
        ({"celsius": 310}, "Celsius"),
        ({"celsius": math.nan}, "celsius"),
        ({"sodium": 150}, "mol/l"),
        ({"magnesium": 12.5}, "0.0125"),
        ({"sodium": 0}, "too little salt"),
    ],
)
def test_conditions_out_of_range_are_refused(conditions, words):
    with pytest.raises(InputError, match=words):
        Buffer(**conditions)
