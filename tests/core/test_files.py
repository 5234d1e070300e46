import io
import random
import unicodedata

import pytest

import fstlib
from fstlib import FstlibError
from fstlib.core.files import Decoding, replacing, stream_lines, write_atomically

TEXT = "Příliš žluťoučký kůň\n\núpěl ódy\n"


def lines(data, decoding=None):
    return list(stream_lines(io.BytesIO(data), "x", decoding or Decoding()))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250", "iso8859-2"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_czech_is_read_however_it_was_saved(cs, encoding, end):
    data = TEXT.replace("\n", end).encode(encoding)
    assert cs.decoding().decode(data, "x") == TEXT
    assert lines(data, cs.decoding()) == TEXT.splitlines()


def test_typography_gives_the_plain_result(cs):
    fancy = unicodedata.normalize("NFD", "„PŘÍ\u00adLIŠ\u00a0žlutý“ – kůň…")
    assert cs.transcribe(fancy) == cs.transcribe('"Příliš žlutý" - kůň...')


def test_an_unknown_code_page_is_refused_with_advice(cs):
    with pytest.raises(FstlibError, match=r"x:3: byte 0xf8 is not UTF-8 text; try --encoding cp1250"):
        Decoding().decode("a\nb\nkeř".encode("cp1250"), "x")
    with pytest.raises(FstlibError, match="--encoding big5"):
        cs.decoding().decode("如是我聞".encode("big5"), "x")
    assert Decoding("cp1250").decode("keř".encode("cp1250"), "x") == "keř"


def test_utf_8_with_one_bad_byte_is_not_taken_for_a_code_page(cs):
    with pytest.raises(FstlibError, match=r"x:2: .* the rest is UTF-8"):
        cs.decoding().decode("čáp létá\n".encode() + b"\xe1", "x")


def test_random_bytes_give_text_or_our_error(cs):
    rng = random.Random(0)
    for _ in range(2000):
        data = bytes(rng.choices(b"ab \n\r\0\xff\xfe\xef\xbb\xbf\xc4\x8d\x9e\xbe", k=rng.randint(0, 8)))
        try:
            assert not any("\r" in line or "\0" in line for line in lines(data, cs.decoding()))
        except FstlibError as error:
            assert str(error).startswith("x")


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    write_atomically(tmp_path / "x", "old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "x") as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_full_disk_is_named():
    with pytest.raises(FstlibError, match="/dev/full: cannot be written: No space"):
        write_atomically("/dev/full", "text")


@pytest.mark.parametrize(
    ("language", "text", "encoding"), [("sv", "Skärning på ön", "cp1252"), ("nan", "我欲去銀行。", "big5")]
)
def test_each_language_reads_its_own_code_page(language, text, encoding):
    assert fstlib.load(language).decoding().decode(text.encode(encoding), "x") == text


@pytest.mark.parametrize(("language", "encoding"), [("sv", "cp1250"), ("nan", "cp1250"), ("sv", "iso8859-2")])
def test_another_languages_code_page_is_refused(language, encoding):
    with pytest.raises(FstlibError, match="--encoding"):
        fstlib.load(language).decoding().decode("keř čáp\n".encode(encoding), "x")
