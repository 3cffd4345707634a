"""Telling a label from a statement. The reader cannot understand a sentence, so it must report one.

A label names a machine, a document or a source. It is made of proper names, the words below, and few others.
"""

import re
from collections.abc import Collection

from . import vocabulary as words
from .sheet import folded, plain

_SMALL = (
    "the|and|for|with|from|are|all|its|see|via|per|der|die|das|und|fur|mit|von|des|alle|nach|les|pour|avec|del|los"
    "|las|con|para|van|het|och"
)
_OF_A_DOCUMENT = (
    r"data|sheets?|tables?|lists?|systems?|models?|schemes?|diagrams?|mass(?:es)?|elastic|torsion\w*|vibrations?"
    r"|analysis|calculations?|reports?|drawings?|documents?|revisions?|issued?|pages?|project|order|customer|client"
    r"|dated?|sources?|notes?|remarks?|prepared|checked|approved|created|exported|generated|printed|signed|released"
    r"|copyright|rights|reserved|confidential|preliminary|final|information|subject|change|notice|reference|illustrative"
    r"|examples?|values?|units?|given|supplied|provided|taken|measured|calculated|estimated|according|makers?"
    r"|manufacturers?|suppliers?|vendors?|catalog(?:ue)?|manual|file|end|next|rows?|leads|between|includ\w+|incl"
    r"|write|your|own|over|them"  # the title of our own template, which users keep
)
_OF_A_MACHINE = (
    r"engines?|diesel|gas|steam|wind|water|oil|motors?|electric|generators?|alternator|genset|sets?|turbines?|pumps?"
    r"|fans?|compressors?|propell\w+|propulsion|marine|main|auxiliary|drives?|driveline|drivetrain|train|lines?|plant"
    r"|test|rig|bench|shafts?|shafting|crank\w*|cylinders?|pistons?|rods?|flywheel|starter|ring|dampers?|viscous|rubber"
    r"|flexible|couplings?|hubs?|flanges?|gears?|gearbox|wheel|pinion|rotors?|pulley|steel|cast|iron|forged|side|part"
    r"|primary|secondary|inner|outer|front|rear|free|stroke|rated|power|speed|rpm"
)
_QUANTITIES = "|".join([*words.PLAIN_QUANTITIES.values(), *words.OTHER_QUANTITIES.values()])
KNOWN = re.compile("|".join([_SMALL, _OF_A_DOCUMENT, _OF_A_MACHINE, _QUANTITIES]))
SIGNATURE = (  # how a line begins that goes on with proper names
    r"\W*(?:\w+ by\b|source|quelle|copyright|©|\(c\)|author|customer|client|project|ref|bearbeit|gepruft|erstellt)"
)
_UNSPACED = "\u3040-\u30ff\u4e00-\u9fff"  # Japanese and Chinese, where about three signs make a word


def strange_words(text: str, names: Collection[str] = (), *, capitals_too: bool = False) -> int:
    """How many words are neither known nor among the ``names`` of the parts. A capital marks a proper name.

    Examples
    --------
    >>> strange_words("Main engine data, from Example Motors"), strange_words("The brake rotor cannot turn")
    (0, 3)
    """
    text = plain(text)
    capitals_too = (capitals_too or text.isupper()) and not re.match(SIGNATURE, folded(text))
    spaced = re.findall(rf"(?<!\w)[^\W\d_{_UNSPACED}]{{3,}}(?!\w)", text)
    common = [folded(word) for word in spaced if capitals_too or not word[0].isupper()]
    count = sum(word not in names and not KNOWN.fullmatch(word) for word in common)
    return count + len(re.findall(f"[{_UNSPACED}]", text)) // 3
