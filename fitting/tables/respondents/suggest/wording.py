"""What a column's heading, question or label says that it asks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from fitting.errors import quoted
from fitting.tables.respondents.suggest.records import Role
from fitting.tables.respondents.windows import in_digits, window_in
from fitting.tables.values.text import folded

_LONGEST = 800
_LONGEST_TITLE, _WORDS_KEPT = 80, 6


def any_of(words: str) -> re.Pattern[str]:
    """Any of these whole words or phrases."""
    return re.compile(rf"\b(?:{words})\b")


# Found even where a name runs its words together, as "avgdrinks" does.
_STEMS = re.compile(
    r"(alcohol(?:ic|ism)?|how(?=m[au]|oft)|^[dw]?alc|(?<!c)alc$|drink(?:ing|ers?|s)?|dr[au]nk|drn?ks?|binge(?:d$|[sr])?"
    r"|weekend|weekday|weeknight|week(?:ly|s)?|month(?:ly|s)?|year|freq(?:uency)?|typical(?:ly)?|usual(?:ly)?"
    r"|^max(?:imum)?|^num(?:ber)?|(?<![a-z]{3}[nsri])days|weight(?:s|ed)?|wgt|^survey"
    r"|^school|^campus)"
)
_ALCOHOL = any_of(
    r"alcohol\w*|[dw]?alc|etoh|booze|drink\w*|drank|drunk|drn?ks?|beers?|wine|liquor|spirits|pints?"
    r"|shots|hangovers?|hung ?over|black(ed)? ?outs?|audit\w*|cage|ddq|hed|\w*yaacq|rapi"
)
_ABSTINENCE = any_of(r"abst(ain\w*|inen\w+)|teetotal\w*|(non|never|not) drink\w*|nondrinker")
_BEVERAGE = any_of(r"beers?|wines?|liquor|spirits|shots?|cider|cocktails?|seltzers?")
_OTHER_HABIT = any_of(
    r"coffees?|teas?|caffein\w+|caff?|energy|soft|sodas?|pop|sugar\w*|sweet\w*|fizzy|water|milk"
    r"|juice|cola|ssb|sports? drinks?|non ?alcoholic|eat\w*|ate|food|meals?|fruits?"
    r"|tv|television|watch\w*|netflix|shows?|series|stream\w+|gam(ing|bl\w+)|video|shop\w*"
    r"|cig\w*|smok\w+|tobacco|nicotine|vap\w+|cannabis|marijuana|mj|weed|drugs?|exercis\w+"
    r"|physical\w*|sleep|studying|purg\w+"
)
_OTHER_PEOPLE = any_of(
    r"(?<!with )(?<!with your )(friends?|peers?|room ?mates?|parent(s|al)?|partner|family)"
    r"|moth(er)?|fath(er)?|mom|mum|dad|siblings?|students|classmates"
    r"|perc(e\w+)?|norms?|drnf|others"
    r"|(typical|average|other) (\w+ ){0,3}(student|person|undergraduate)|people|someone|else"
    r"|(do|would) you (think|believe|guess)(?! you)"
)
_OTHER_MATTER = any_of(
    r"age|old|(?<!^)first|first (?!do|how)\w+|onset|money|spen[dt]|cost|price|hours|minutes|why"
    r"|reasons?|motives?|where|cope|limits?|goals?|too many|counts? as|how risky|alternate"
    r"|(?<=alcohol )type$|(?<=drink )type$|^type"
    r"|(what|which) (types?|kinds?)|favou?rite|fav|prefer\w*|agree|opinion|attitudes?|polic(y|ies)"
    r"|approve|harmful|safe|acceptable|intend|plan|will|should|expect|take to|define"
    r"|considered|alone|games?|pre ?(gam|load|drink)\w*|driv\w+|drove|high school|hs|birthday"
    r"|before (\w+ ){0,3}(college|university)|educat\w+|score|timing|click|offered|refused?"
    r"|spring break|pressured?|legal|buy|bought|before (you )?go(ing)? out"
)
_PROBLEM = any_of(
    r"miss(ed|ing)?|cut(ting)? ?(down|back)|black(ed)? ?outs?|(un)?able to (remember|stop)"
    r"|forg[eo]t\w*|not remember|memory|guilt\w*|remorse|regret\w*|injur\w+|hurt|trouble|police"
    r"|fights?|argu\w+|annoyed|critici\w+|eye ?opener|morning|concerned|failed|behind|damage\w*"
    r"|pass(ed)? out|problems?|consequences?|conseq|cage \d|\w*yaacq \d+|rapi \d+|hangovers?"
    r"|hung ?over|sick|vomit\w*|unprotected"
)
_REMARKED_ON = any_of(r"annoyed|critici\w+|concerned|cut(ting)? ?(down|back)|injur\w+|argu\w+")
_BINGE_SIZE = re.compile(
    r"\b(?:(\d+)(?:[ /-]|or)*)?(\d+) ?(?:[a-z]+ ){0,2}?(?:or more|plus|\+)"
    r"|(?:at least|\bge|≥|>=) ?(\d+)\b|(?:more than|over|>) ?(\d+)\b"
    r"|\b4 ?(?:/|or|to)? ?(5) (?:\w+ )?drinks|\b([456]) drinks (?:in|at|on) (?:1|a)\b"
)
_BINGE = any_of(r"bing(e[sdr]?|e?ing)|heavy|heavily|hed|hvy|hdd")
_HOW_OFTEN = any_of(
    r"frequently|regularly|freq\w*|often|days|times|occasions|nights|evenings|episodes|weekends"
)
_COUNTS_OCCASIONS = any_of(
    r"how (often|frequently|regularly)|frequency of"
    r"|(how many|number of|no of) (?:(?!drinks|units)\w+ ){0,5}?"
    r"(days|times|occasions|nights|evenings)"
)
_COUNTS_DRINKS = any_of(
    r"drinks|drn?ks|units|beers|glasses|pints|shots|beverages|servings|dpw|dpdd"
)
_HOW_MUCH = any_of(r"how much|quant\w*|qty|amount|amt|num|number|typ(ical)?|usual|avg|ave")
_MOST = any_of(r"max\w*|(?<!on )most(?! recent)|largest|highest|greatest|peak|heaviest")
_OCCASION = any_of(
    r"occasions?|occ|sitting|session|(week)?night|evening|part(y|ies|ied|ying)|go(ing)? out|outing"
    r"|(each|per|a|1|last) time|episode|event|drinking days?|in a row|dpdd|(those|these) days"
    r"|(when|whenever|while) (\w+ ){0,3}(drink\w*|drank)"
    r"|days? (that |when |on which )?you (\w+ )?(drink\w*|drank|had|consumed?|used?)"
)
_PERIOD = any_of(
    r"(per|a|each|every|typical|average|usual|normal) (week|wk|month|weekend)|weekly|monthly|total"
    r"|dpw|(drinks|units|alc\w*) (week|wk|month)"
)
_USUAL = any_of(r"usual\w*|typ(ical\w*)?|normally|generally")
_WEEKDAY = any_of(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?s?")
_LAST_DRINK = any_of(r"when (\w+ ){1,4}last|how long|last (drink|drank|use)|recency|most recent")
_SEX = any_of(r"(wo)?m[ae]n|(fe)?males?|girls?|boys?")
_ASIDE = re.compile(r"\(.*?\)|<[a-z/][^>]*>|\b(?:such as|like|including|e\.g\.)[^?]*?(?=\?|, [dh])")
# The words of plain drinking questions. Any other may change what is asked.
_PLAIN = any_of(
    r"\w?\d+\w?|\w{1,2}|the|and|you|your|yourself|how|many|much|what|was|were|are|did|does|have|has"
    r"|had|having|that|which|when|whenever|those|these|this|for|with|any|all|per|each|every|about"
    r"|over|during|within|past|last|previous|prior|ever|life(time)?|current(ly)?|now|more|than"
    r"|least|plus|less|single|same|row|couple|hours?|think(ing)?|back|please|enter|select|say"
    r"|approximately|roughly|estimate|best|describes?|following|standard|contain(ing|s)?|would"
    r"|beverages?|consum\w+|used?|user|status|average|mean|normal|time|day|daily|fortnight|wks?"
    r"|(week|month|year)(s|ly)?|mos?|mths?|yrs?|semester|term|such|kinds?|glass|bottle|can|out"
    r"|even|sips?|few|other|count|response|open|ended|qid|period|total|academic|school|long|ago"
    r"|since|most|recent(ly)?|considering|types?|taken?|tried|intake|just|tend|general|them|std"
    r"|one|span|short|from|counting|not|selected|choice|text|cat|yes|whether|respondent|ask(ed)?"
    r"|cur+|lst|weekends?|start|began|first|get|engaged?|social\w*|going|gone|total|overall|own|self|reported"
)
_KNOWN = (
    _PLAIN, _ALCOHOL, _BINGE, _HOW_OFTEN, _COUNTS_DRINKS, _HOW_MUCH, _MOST, _OCCASION, _PERIOD,
    _USUAL, _WEEKDAY, _SEX,
)  # fmt: skip


@dataclass(frozen=True)
class Topic:
    """What the wording alone says of a column.

    `alcohol` says that it names drinking, and `unlike` why it is not about the student's own.
    `strange` has its words that plain drinking questions lack. `period_stated` says that a number
    of drinks is plainly for an occasion or for a period. `size` is the drinks that make a binge.
    """

    role: Role | None
    alcohol: bool
    unlike: str = ""
    strange: tuple[str, ...] = ()
    window: float | None = None
    period_stated: bool = False
    last_drink: bool = False
    inverted: bool = False  # "yes" means that the student does not drink
    size: int | None = None
    key_word: str = ""  # what tells it from others of its role, such as "friday" or "guilty"


def short_title(heading: str) -> str:
    """A heading in quotes. A long one keeps both ends, since a grid's items differ at the last."""
    words = heading.split()
    if len(heading) > _LONGEST_TITLE and len(words) > 2 * _WORDS_KEPT + 1:
        heading = " ".join([*words[:_WORDS_KEPT], "...", *words[-_WORDS_KEPT:]])
    return quoted(heading, 2 * _LONGEST_TITLE)


def words_of(name: str) -> str:
    """A heading as small words, whether it is a sentence, camelCase or snake_case."""
    name = name[:_LONGEST]
    if " " not in name:
        name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
        pieces = re.findall(r"[^\W\d_]+|\d+|\+", name.lower())
        name = " ".join(_STEMS.sub(r" \1 ", piece) for piece in pieces)
    plain = in_digits(folded(name)).replace("#x", " times ").replace("#", " number ")
    plain = re.sub(r"(?<=[a-z]{3})(?=\d)|(?<=\d)(?=[a-z]{2})", " ", plain)
    return " ".join(re.findall(r"[^\W_]+|[+≥>]=?|(?<=\d)/(?=\d)", plain))


def _asked(question: str) -> tuple[str, str]:
    """The words that ask, without preamble or asides, and those of the item if it is in a grid."""
    if " " not in question:
        return words_of(question), ""
    grid = re.fullmatch(r"(.*\S)(?: - | ?\[| ?\(choice=)([^\[]+?)[\])]?", question)
    stem, item = (grid[1], grid[2]) if grid else (question, "")
    sentences = re.split(r"(?<=[.?!]) +(?=[A-Z])", stem)
    asking = [one for one in sentences if re.search(r"\?|\b[Hh]ow (many|much|often)", one)]
    asked = _ASIDE.sub(" ", asking[0] if asking else stem)
    if re.search(
        r"\b(do|did|done|happen\w*) (this|that|so)\b|\b(this|that) (much|many|happen)", asked
    ):
        asked = stem
    asked = re.sub(r"(?i)would you (say|estimate|describe)", "do you", asked)
    return words_of(f"{asked} {item} ") or words_of(question), words_of(f"{item} ")


def read_topic(names: Sequence[str]) -> Topic:
    """Read a column's names. Its question or label counts for more than its code."""
    question = max(names, key=len)[:_LONGEST]
    whole, (text, item) = words_of(question), _asked(question)
    alcohol = any(_ALCOHOL.search(words_of(name)) for name in names)
    if (
        _ABSTINENCE.search(text)
        and len(text.split()) < 8
        and not re.search(r"\b(how|why|if)\b", text)
    ):
        rest = _ABSTINENCE.sub("", text).split()
        if all(any(known.fullmatch(word) for known in _KNOWN) for word in rest):
            return Topic(
                Role.DRANK, alcohol=True, window=window_in(text, stated=True), inverted=True
            )
    # In a grid, the question may list several substances, and the item names one.
    subject = item if _ALCOHOL.search(item) else text
    if habit := _OTHER_HABIT.search(re.sub(r"alcohol (or|and) (other )?drugs?", "", subject)):
        return Topic(None, alcohol=False, unlike=f'it is about "{habit[0]}"')
    size = _binge_size(text) or (_binge_size(whole) if _BINGE.search(text) else None)
    aside_size = None if size else _binge_size(whole)
    others = _OTHER_PEOPLE.search(re.sub(r"\b(fe)?male students|for students", "", text))
    sign = _PROBLEM.search(item) or _PROBLEM.search(text)
    own = not others or _REMARKED_ON.search(text)
    if (
        sign
        and own
        and not size
        and not re.search(r"\b(score|total|else s|other students)\b", text)
    ):
        alcohol = alcohol or bool(re.search(r"cut ?down|eye ?opener|night before", text))
        return Topic(Role.PROBLEM, alcohol, key_word=sign[0])
    if others:
        return Topic(None, alcohol, "it asks about other people")
    if matter := _OTHER_MATTER.search(re.sub(r"(\d+|couple( of)?|few) hours", "", text)):
        return Topic(None, alcohol, f'it asks about "{matter[0]}"')
    if size and size > 6 and not re.search(r"\bunits\b", text):
        return Topic(None, alcohol, f"{size} is more than the drinks of a binge")
    # In a short name, "5plus_days" is more likely days with five drinks than five days.
    terse_size = alcohol and " " not in question and re.search(r"\b[456] (plus|\+) ", text)
    role = Role.BINGE if size or terse_size else _role(text, alcohol)
    if role is Role.USUAL and not _USUAL.search(text):
        role = _role_by_preamble(whole.partition(text[:20])[0], text)
    if role is None and len(names) > 1 and len(text.split()) < 4:
        return read_topic([name for name in names if name != question] or [text])
    strange = [
        word
        for word in re.findall(r"\w+", re.sub(r"with (your )?friends", "", subject))
        if not any(known.fullmatch(word) for known in _KNOWN)
    ]
    strange += [terse_size[0].strip()] if terse_size and not size else []
    strange += [f"{aside_size} or more"] if aside_size and role is not Role.USUAL else []
    beverages = set(_BEVERAGE.findall(subject))
    key_word = _WEEKDAY.search(text) if role is Role.WEEKDAY else _SEX.search(whole)
    daily = re.search(r"\b(day|daily)\b", text)
    return Topic(
        role,
        alcohol or (bool(size) and bool(re.search("sitting|in a row|occasion", text))),
        strange=(*strange, *(beverages if len(beverages) == 1 else ())),
        window=window_in(text) or window_in(whole, stated=True),
        period_stated=role is not Role.USUAL
        or bool(_OCCASION.search(text) or (_USUAL.search(text) and not daily)),
        last_drink=role is Role.DRANK and bool(_LAST_DRINK.search(text)),
        size=size,
        key_word=key_word[0] if key_word else "",
    )


def _role_by_preamble(preamble: str, text: str) -> Role:
    """What "How many drinks did you have?" asks, after "Think of your heaviest night"."""
    if _MOST.search(preamble):
        return Role.MOST
    summed = _PERIOD.search(preamble) and not _OCCASION.search(f"{preamble} {text}")
    return Role.TOTAL if summed and not re.search(r"\b(day|daily)\b", text) else Role.USUAL


def _binge_size(text: str) -> int | None:
    """The drinks in a phrase such as "five or more". Of 4 for women and 5 for men, it is 5."""
    sizes = [
        int(found[2] or found[3] or found[5] or found[6] or int(found[4]) + 1)
        for found in _BINGE_SIZE.finditer(text)
        if not re.match(r" ?(days|times|weeks|months|years|hours)", text[found.end() :])
    ]
    # "At least 12 drinks in your life" asks whether the student drinks at all.
    lifelong = re.search(r"\b12 (\w+ )?drinks", text) and re.search(r"life|year", text)
    sizes = [] if lifelong else [size for size in sizes if size >= 4]
    return max(sizes, default=None)


def _role(text: str, alcohol: bool) -> Role | None:
    if _BINGE.search(text):
        return Role.BINGE
    if re.search(r"\bdrunk\b", text) and not re.search(r"(have|had) you (ever )?drunk", text):
        return None
    counts = _COUNTS_DRINKS.search(text) and not re.search(r"\b(any|freq\w*)\b", text)
    how_many = re.search(r"how (many|much)|number of", text)
    if _COUNTS_OCCASIONS.search(text):
        return Role.FREQUENCY
    if alcohol and not how_many:
        if _LAST_DRINK.search(text) and not counts:
            return Role.DRANK
        if re.search(r"\b(do|did|have|are) you\b", text) and not re.search(r"\bwh[ai]", text):
            return Role.DRANK
    often = _HOW_OFTEN.search(re.sub(r"\d+ days", "", text))
    much = _HOW_MUCH.search(text) or (alcohol and (_MOST.search(text) or _OCCASION.search(text)))
    if not (counts or how_many or (much and not often)):
        if often:
            return Role.FREQUENCY
        if not alcohol:
            return None
        return Role.WEEKDAY if _WEEKDAY.search(text) else Role.DRANK
    if _MOST.search(text):
        return Role.MOST
    if len(_WEEKDAY.findall(text)) == 1:
        return Role.WEEKDAY
    if _OCCASION.search(text):
        return Role.USUAL
    summed = window_in(text) and not _USUAL.search(text) and not re.search(r"\b(day|av\w+)\b", text)
    return Role.TOTAL if _PERIOD.search(text) or summed else Role.USUAL
