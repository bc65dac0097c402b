import heapq

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wgbench
from wgbench.bits.codes import MAX_VALUE
from wgbench.bits.named_code import Code


def binary(value, width):
    return format(value, "b").zfill(width) if width else ""


def unary(value):
    return "0" * value + "1"


def minimal_binary(value, size):
    width = (size - 1).bit_length()
    short = 2**width - size
    return binary(value, width - 1) if value < short else binary(value + short, width)


def model_word(code, value):
    """The definitions, on strings."""
    digits, k = format(value + 1, "b"), code.k
    match code.name:
        case "unary":
            return unary(value)
        case "fixed":
            return binary(value, k)
        case "golomb":
            return unary(value // k) + minimal_binary(value % k, k)
        case "gamma":
            return unary(len(digits) - 1) + digits[1:]
        case "delta":
            return model_word(Code("gamma"), len(digits) - 1) + digits[1:]
        case "zeta":
            slot = (len(digits) - 1) // k
            least = 2 ** (slot * k)
            return unary(slot) + minimal_binary(value + 1 - least, least * 2**k - least)
    groups = max(1, -(-value.bit_length() // k))
    text = binary(value, groups * k)
    return "".join(str(int(i == groups - 1)) + text[i * k : i * k + k] for i in range(groups))


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (Code("unary"), "1 01 001 0001 00001"),
        (Code("golomb", 3), "10 110 111 010 0110 0111 0010"),
        (Code("gamma"), "1 010 011 00100 00101 00110 00111 0001000"),
        # The lecture misprints the sixth and seventh as the eighth and ninth.
        (Code("delta"), "1 0100 0101 01100 01101 01110 01111 00100000 00100001"),
        (Code("zeta", 1), "1 010 011 00100 00101 00110 00111 0001000"),
        (Code("zeta", 2), "10 110 111 01000 01001 01010 01011 011000"),
        (Code("zeta", 3), "100 1010 1011 1100 1101 1110 1111 0100000"),
        (Code("zeta", 4), "1000 10010 10011 10100 10101 10110 10111 11000"),
        (Code("variable", 3), "1000 1001 1010 1011 1100 1101 1110 1111 00011000"),
    ],
    ids=str,
)
def test_published_code_tables(code, words):
    assert [code.word(value) for value in range(len(words.split()))] == words.split()


UNIVERSAL = [Code("gamma"), Code("delta"), Code("fixed", 40)]
UNIVERSAL += [Code(name, k) for name in ("zeta", "variable") for k in (1, 2, 3, 7, 16)]
near_powers = st.builds(
    lambda e, d: min(max(2**e + d, 0), MAX_VALUE), *(st.integers(0, 40), st.integers(-2, 1))
)


def check_against_model(code, values):
    words = [model_word(code, value) for value in values]
    data, bits = code.encode(values)
    assert "".join(binary(byte, 8) for byte in data)[:bits] == "".join(words)
    assert code.lengths(values).tolist() == [len(word) for word in words]
    assert code.decode(data, len(values)).tolist() == values


@pytest.mark.parametrize("code", UNIVERSAL, ids=str)
@given(values=st.lists(near_powers | st.integers(0, MAX_VALUE), max_size=40))
def test_universal_codes_match_their_definitions(code, values):
    check_against_model(code, values)


@given(modulus=st.integers(0, 70), values=st.lists(st.integers(0, 400), max_size=40))
def test_unary_and_golomb_match_their_definitions(modulus, values):
    check_against_model(Code("golomb", modulus) if modulus else Code("unary"), values)


@pytest.mark.parametrize("p", [0.5, 0.3, 0.1, 0.03])
def test_the_optimal_golomb_code_is_as_short_as_huffmans(p):
    values = np.arange(2000)
    probabilities = p * (1 - p) ** values
    heap, huffman_length = sorted(probabilities), 0.0
    while len(heap) > 1:
        merged = heapq.heappop(heap) + heapq.heappop(heap)
        huffman_length += merged
        heapq.heappush(heap, merged)
    assert probabilities @ Code.optimal_golomb(p).lengths(values) == pytest.approx(huffman_length)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Code("gama"), "did you mean 'gamma'"),
        (lambda: Code("zeta"), "k of 1 to 16"),
        (lambda: Code("gamma", 2), "takes no k"),
        (lambda: Code("gamma").word(-1), "integers from 0"),
        (lambda: Code("fixed", 3).word(8), "from 0 to 7"),
        (lambda: Code("gamma").decode(bytes(100), 1), "found 0"),
        (lambda: Code("unary").decode(b"\xc0", 3), "found 2"),
        (lambda: Code.optimal_golomb(0), "above 0"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(wgbench.Error, match=message):
        mistake()
