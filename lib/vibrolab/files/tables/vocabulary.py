"""The words of headings, as patterns in lower case and without accents.

Nothing rests on these lists being whole. A word that is missing here is reported to the user, never passed over.
``PLAIN`` words are the usual English and German ones. A heading made of them alone wins against a rival.
"""

import re

from .sheet import folded

PLAIN_QUANTITIES = {
    "inertia": r"inertias?|moi|(?:massen)?trae?gheit(?:smoment)?|w[rk]\^?2",
    "stiffness": r"stiffness|spring (?:rate|constant)|(?:dreh|torsions|drehfeder)?steifigkeit",
    "flexibility": r"flexibility|compliance|(?:dreh)?nachgiebigkeit",
    "damping": r"damping|dae?mpfung",
}
# The weight times the square of the diameter of gyration, which is four times the inertia.
FLYWHEEL_EFFECT = r"[gpw][ .·*]?d\^?2|md\^?2|schwungmoment|flywheel effect|махов\w+ момент|はずみ車効果|飞轮矩"
OTHER_QUANTITIES = {
    "inertia": FLYWHEEL_EFFECT + r"|m[rk]\^?2|mmo?i|drehmassen?|\w*trae?gheits?\w*|inert[iz]\w*|inercia\w*|inerzi\w*"
    r"|\w*traagheid\w*|\w*trog?het\w*|\w*treghet\w*|hitaus\w*|bezwladnos\w*|setrvacnost\w*|atalet|инерци\w*|інерці\w*"
    r"|慣性モーメント|慣性|[转轉][动動][惯慣]量|惯量|관성 ?모멘트",
    "stiffness": r"stiffnesses|stiff|rigidity|spring (?:rates|constants)|\w*steif(?:e|igkeit\w*|heit)"
    r"|\w*feder(?:rate|zahl|konstante)n?"
    r"|raideurs?|rigidites?|rigidez\w*|rigidezz[ae]|\w*stijfheid|\w*styvhet|\w*stivhe[td]|\w*jaykkyys"
    r"|sztywnos\w*|tuhost"
    r"|rijitli\w*|жестк\w*|жорстк\w*|(?:ねじり|捩り)?(?:ばね定数|バネ定数|剛性)|(?:扭转|扭轉)?[刚剛]度"
    r"|(?:비틀림 ?)?강성",
    "flexibility": r"flexibilities|flex|elasticity|\w*nachgiebigkeit\w*|souplesse|flexibilid\w*|cedevolezza|podatnos\w*"
    r"|податлив\w*|柔度",
    "damping": r"\w*dae?mpfung\w*|amortissement|amortigua\w*|amortecimento|smorzamento|demping|dampning|tlumienie"
    r"|демпфир\w*|減衰(?:係数)?|阻尼(?:系数)?|감쇠",
}
PLAIN_SYMBOLS = {"inertia": "jp?|ip?", "stiffness": "kt?|ct", "damping": "c"}
OTHER_SYMBOLS = {
    "inertia": "theta|θ|j ?(?:red|eq|[imnz])|i[imz]",
    "stiffness": "[ck] ?t? ?(?:dyn|tors?)|k ?(?:red|eq|θ|φ|[ins])",
}

# Words that say no more than the quantity's own name does.
_SHAFT = "torsional|torsion|tors|shaft|dynamic|spring"
PLAIN_FILLERS = {
    "inertia": "polar|mass|rotary|rotational|moments?|of",
    "stiffness": _SHAFT,
    "flexibility": _SHAFT,
    "damping": "torsional|shaft|viscous|internal|relative|rel|coefficient|coeff|constant",
}
PLAIN_FOR_ALL = r"to (?:the )?next(?: row| mass| station| inertia)?|value|in|[jikcd][pt]?"
OTHER_FILLERS = (
    r"(?:to|with) (?:the )?(?:next|following)(?: \w+)?|between(?: \w+)?|after(?: mass)?|i ?,? ?i ?\+ ?1|values?"
    r"|wert|the|of"
    r"|polar|mass|moments?|mom|rotating|rotational|rotary|lumped|disc|disk|station|element|section|torsional"
    r"|torsion|tors"
    r"|dyn|dynamic|dynamische?|coefficient|constant|e|b|zur nae?chsten(?: masse)?|al siguiente|au suivant"
    r"|from mass|each|massen?|polares"
    r"|de|d|di|du|da|en|la|a|moment[oi]|polaire|polare|massique|torsionnelle|torsionale|torcional|masa|massa|skretna"
    r"|момент\w*|массы?|крутильн\w*|на кручение|в"
)
OF_A_SHAFT = r"shafts?|spring|welle|wellen|arbre|eje|albero|eixo|walu|вала|участка"
BACKWARD = (
    r"(?:to|from|with) (?:the )?(?:previous|preceding|prev|prior)(?: \w+)?|before(?: mass)?|preceding|upstream"
    r"|i ?- ?1 ?,? ?i|zur vor\w+(?: masse)?"
)
TO_GROUND = r"absolute?|abs|external|(?:to )?(?:the )?ground|mass(?= damping)|massen(?=dae?mpfung)|aussere"
OWN_SPEED = r"not referred|unreferred|actual|real|local|own|at (?:its )?(?:own|actual|local)(?: shaft)? speed"
REFERRED = (
    r"referred|reflected|reduced|reduziert\w*|bezogen\w*|ramene\w*|rapporte\w*|reduit\w*|referid\w*|reducid\w*"
    r"|ridott\w*|reducer(?:ad|et)\w*|gereduceerd\w*|zredukowan\w*|приведен\w*|換算|换算"
)
AT_ONE_SPEED = (
    r"at (?:the )?(?:engine|motor|crank\w*|input|output|rotor|generator|propeller|turbine|reference"
    r"|driver)(?: shaft)? speed"
)
EQUIVALENT = r"equivalent\w*|equiv|eq|red|ref|effective|related|当量|等価"  # may or may not mean the same

# Headings of other columns, each matched whole. An earlier way of naming a row is preferred.
PLAIN_COLUMNS = {
    "name": r"(?:(?:inertia|mass|station|part|component|element|node) )?name|bezeichnung|benennung",
    "label": r"station(?: no| number)?|label|component|part|element|description|designation|item|node(?: no)?|dis[ck]",
    "number": r"(?:mass|inertia|masse)[ -]?(?:no|nr|number|#|id)|no|nr|number|id|#|pos|mass|masse",
    "to": r"connected to|connects to|to(?: station| mass| node| inertia)?|nach",
    "speed": r"rel(?:ative)? speed(?: ratio)?|speed ratio|relative drehzahl|drehzahlverhae?ltnis",
}
_END = r"(?: (?:station|mass|masse|node|inertia|knoten))?(?: no| nr)?"
OTHER_COLUMNS = {
    "other label": r"names|masses|stations|components|elements|parts|body|location|position|bauteil|komponente"
    r"|beschreibung"
    r"|nom|nombre|nome|naam|namn|navn|nimi|nazwa|nazev|composant|componente|elemento|descri[pcz]\w+|denomina\w+"
    r"|omschrijving|benamning|наименование|название|элемент|масса|名称|名前|部位|명칭",
    "other number": r"(?:element|elem|item|disc|disk|sta|stn|lfd|node|station) ?(?:no|nr|#|id)?|index|idx|row"
    r"|n°|num|numero"
    r"|lp|knoten|номер(?: массы)?|no массы|番号|序号|번호",
    "shaft label": r"(?:shaft|spring|section|segment|span|connection|link|welle|feder|arbre|участок)s?"
    r"(?: no| nr| name| id| #)?|between(?: \w+)?|from ?(?:-|/|->)? ?to|von ?- ?(?:nach|bis)|connects|masses joined",
    "from": rf"(?:from|von|de|desde|da|от|start){_END}|(?:node|mass|station) (?:1|i|a)",
    "to": rf"(?:to|nach|bis|vers|hasta|до|next|end){_END}|(?:node|mass|station) (?:2|j|b)"
    r"|(?:coupled|linked|attached|joined) to|connected with",
    "previous": rf"(?:previous|parent|connected from|driven (?:by|from)){_END}",
    "speed": r"n ?/ ?n ?(?:[01e]|eng\w*|ref|mot\w*)|vitesse relative|speed factor"
    r"|(?:rel(?:ative)? speed|speed ratio|speed) \(?(?:rel(?:ative)? to|w ?r ?t|n ?/ ?n|(?:shaft|own"
    r"|local) speed ?/)[\w ]+\)?",
    "rpm": r"(?:(?:rated|nominal|nom|shaft|running|operating|rotational|rotation) )*speed(?: n)?"
    r"|(?:nenn)?drehzahl(?: n)?"
    r"|vitesse(?: de rotation)?|regime|velocidade?|velocita|toerental|varvtal|obroty|частота вращения|обороты|回転数"
    r"|转速|회전수",
    "reduction": "reduction from first",
    "reduction to next": "reduction to next",
    "reduction from previous": "reduction from previous",
    "teeth": "teeth in mesh",
    "value": "values?|wert|valeur|valor|значение",
    "unit": "units?|einheit|unite|unidad|ед изм",
    "remark": r"remarks?|notes?|comments?|(?:be|an)merkung(?:en)?|kommentar|hinweis|remarques?|observa\w+|commentaires?"
    r"|notas?|opmerking(?:en)?|uwagi|примечани[ея]|備考|备注|비고|type|kind|typ|art|element type|status|group|assembly",
    "reference": r"(?:drawing|drg|dwg|part|article|order|serial|catalogue|sap|document|doc|material) ?(?:no|nr"
    r"|number|#|id|ref|code)"
    r"|drawing|dwg|drg|p/n|zeichnung\w*(?:[ -]nr)?|(?:teile|sach|artikel)[ -]?(?:nr|nummer)|plan|чертеж|図番|图号"
    r"|material|werkstoff|supplier|maker|make|manufacturer|vendor|hersteller|lieferant|(?:data )?source|quelle"
    r"|ref|reference|rev|revision|date|datum|checked(?: by)?|tag",
}
RPM = r"(?<![a-z])(?:rpm|r\.p\.m\.?|(?:1|r|u|rev|tr|obr|об) ?/ ?(?:min|мин)|min ?\^?-1|мин ?\^?-1)(?![a-z])"

# Words in cells.
RIGID = (
    r"rigid\w*|starr?|stel|stijf|stiv|sztywn\w*|stiff|solid|inf|infinite|infinity|∞|жестк\w*|剛|刚性"
    r"|(?:gear )?mesh|gear"
)
FRAME = r"ground|fixed(?: end)?|wall|clamped|einspannung"  # as the name of a row that has no inertia
TOTAL = r"(?:sub-?)?totals?|totale|sum|summe|gesamt\w*|somme|suma|итого|сумма|合計|合计|σ|∑"  # σ is Σ in lower case
FACTOR_ROW = (
    r"(?:scale |scaling |unit |multiplying )?factors?|multiplier|multiply by|scale|faktor|facteur|множитель|x|×"
)
SETTING = r"[:=\[]|^\W|\b(?:ratio|speed|power|torque|rpm|kw|date|rev|revision|factor|note|by|issued|page)\b"
RESULTS = (
    r"natural freq|eigenfreq|eigenvalue|eigenform|critical speed|kritische dreh|mode shape|\bresults?\b|ergebnis"
    r"|frequences? propres?|frecuencias? (?:natural|propia)|собственн\w+ частот|^modes?\b(?! [a-z]{3})"
    r"|^frequenc(?:y|ies)$"
    r"|^\d\w\w (?:mode|natural)|\b(?:\d|one|two|i+)[- ]node\b|固有振動数|固有频率"
)


def has_known_words(text: str) -> bool:
    """Whether a text names a quantity or a unit in another alphabet, which shows that its code page is right."""
    if re.search("(?:kgf?|N)・c?m", text[:5000]):
        return True
    found = re.findall("|".join(OTHER_QUANTITIES.values()), folded(text[:5000]))
    return any(not word.isascii() and not re.search("[a-z]", word) for word in found)
