"""What marks a remark as harmless, or as one that speaks of the model. In lower case and without accents."""

from .vocabulary import AT_ONE_SPEED, REFERRED

# Figures that identify a document or rate a machine.
DATE = (
    r"\b\d{1,4}[-./]\d\d?[-./]\d{1,4}(?:[ t]\d\d:\d\d(?::\d\d)?)?"
    r"|(?:\b\d\d?\w{0,2}[-. ]+[a-z]{3,9}[-., ]+|\b[a-z]{3,9} \d\d?, |\b\d\d?[-./]|\b)(?:19|20)\d\d\b(?! ?(?:rpm|:))"
)
IDENTIFIER = (
    r"\b(?:rev|revision|issue|ver|version|no|nr|n°|number|page|seite|sheet|blatt|table|tab|fig|figure|section|chapter"
    r"|proje[ck]t|job|order|auftrag|drawing|dwg|drg|zeichnung\w*|doc|document|report|run|hull|yard|serial|type|typ"
    r"|model|ref|reference|iso|din|api|appendix|annex|tel|date|datum|stand|problem|example|exercise"
    r"|plano?|disegno|tekening|ritning|material|werkstoff)\b"
    r"[ .:#-]*(?:[a-z]{1,6}[ .:-]+)?[\w./-]*\d[\w./-]*(?: (?:of|von) \d+)?"
)
CODE = r"\b(?![xi]\d)\d*[a-z]+[-/]?\d[\w./-]*|\b\d+(?:[-/]\d+){2,}\b|\b\d+[a-z]+\d*-\d+"  # W6L32, 4711-02-003
RATING = (
    r"[\d.,]+ ?-?(?:[kmg]?we?|ekw|kw[em]|[bs]?hp|ps|[km]va|k?v|hz|cpm|vpm|mm|bar|dwt|l|litres?|cyl\w*|zyl\w*|stroke"
    r"|takt|blades?|poles?|mass\w*|квт)\b(?!/)"
)
RATING_LABEL = r"power|leistung|puissance|output|mcr|speed|rpm|drehzahl|cylinders|blades|bore|stroke|firing|frequency"

# Words that speak of the model wherever they stand.
TELLING = (
    r"\b(?:ratios?|reduction|geared|step[- ]?(?:up|down)|multipl[iy]\w*|divided?|factors?|scaled?|halved?|twice"
    r"|in parallel|in series|branch(?:es|ed)?|rigidly|clamped|grounded|built in(?:to)?|millions?|thousands?"
    r"|not (?:yet )?(?:includ|fitt|us|connect|list|in\b)\w*|exclu[dz]\w+|excl|omit\w*|ignored?|instead"
    r"|disengaged|declutched|obsolete|supersed\w+|tb[acd]|driven (?:from|off)|meshes|reciprocals?|flexibilit\w+"
    r"|compliances?|\w*(?:ue?ber|unter)setzung\w*|faktor|zuzuglich|rapport de|передаточн\w*|умнож\w*)\b"
    r"|^rigid$|減速比|速比"
)
# Words that do so beside a row, or together with the name of a quantity or a part.
TELLING_OF_A_PART = (
    r"\b(?:each|both|per (?!rad|drawing|dwg|maker|suppl|manuf|data)\w+|half|doubled?|two|three|four|six|eight|parallel"
    r"|fixed|locked|without|missing|add|added|plus|optional|alternative\w*|replaced?|deleted?|removed?|wrong|old"
    r"|previous|preceding|reversed?|driven by|(?:connect|attach)\w* to|goes to|ohne|nicht|sans|sin|senza|без)\b"
)
UNIT_IN_WORDS = (
    r"\b(?:deg|degrees?|pounds?|inch(?:es)?|foot|feet|lb[fs]?|kgf|kp|[kmg]n ?m?|(?:kilo|mega|milli|micro|centi)"
    r"(?!gram)\w*|tonnes?|tons?|grams?|cm|slugs?|weights?)\b"
)
OF_THE_TABLE = r"\b(?:values?|figures|numbers|units?|columns?|rows?|masses|werte|valeurs|valores)\b"
INNOCENT = (
    rf"(?:{REFERRED}) to [a-z ]+|\b(?:damping|compression|poisson\S*) ratio|power factor|fixed[- ]pitch"
    r"|\b(?:two|four|six|eight)[- ](?:stroke|cylinder|blade\w*|pole|bearing)|each (?:mass|row|station|inertia)"
    r"|each (?:stiffness|shaft|spring) [a-z ]{0,30}the next\b"
)
NOT = "not|nicht|non|no|nie|niet|ej|inte|ikke|не"
OF_TWO_SPEEDS = (
    rf"(?:low|high)[- ]speed (?:side|shaft|section)|\b(?:own|local) (?:shaft )?speeds?|\b(?:{NOT})[- ](?:{REFERRED})"
)
REFERRING = (
    rf"(?:{REFERRED}|related|equivalent) (?:to(?! as)|auf|au?l?|к|values?|system|data|inertia|stiff)\b"
    rf"|(?:values?|data|werte|inertias?|stiffness\w*)\b.*(?:{REFERRED})|auf .* (?:bezogen|reduziert)|換算|换算"
    rf"|{AT_ONE_SPEED}"
)
CONVERTED = r"/ ?4|\b(?:from|convert\w*|not|aus|nicht)\b"
DENIED = rf"\b(?:{NOT}|own|local|actual|unreferred)\b"
OTHER_SYSTEMS = r"imperial|inch[- ]pound|\b(?:us|u\.s\.|english|british|ips|technical)(?: customary)? units"
SCALING = r"multipl|divide|scale|factor|faktor|values?|figures|werte|valeurs|valores|\bunits?\b|^\W*(?:all )?in\b|умнож"
FOOTNOTE = r"\*|[†‡^]|\(?\d\)"
