"""The names of the months in the main European languages."""

from functools import lru_cache

from grader.tables.headings import simplified

# Each line runs from January to December. A dash stands for a name that another line has.
_YEARS = """
january february march april may june july august september october november december
januar februar märz april mai juni juli august september oktober november dezember
jänner feber maerz - - - - - - - - -
jan feb mrz apr - - - - - okt - dez
janvier février mars avril mai juin juillet août septembre octobre novembre décembre
enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
gener febrer març abril maig juny juliol agost setembre octubre novembre desembre
janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
januari februari maart april mei juni juli augustus september oktober november december
januari februari mars april maj juni juli augusti september oktober november desember
- - marts - - - - - - - - -
- - mrt - - - - - - - - -
tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta - - - - - -
- - - - - - heinäkuuta elokuuta syyskuuta lokakuuta marraskuuta joulukuuta
stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia
styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień
ledna února března dubna května června července srpna září října listopadu prosince
leden únor březen duben květen červen červenec srpen září říjen listopad prosinec
január február március április május június július augusztus szeptember október november december
ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie
ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık
ιανουαρίου φεβρουαρίου μαρτίου απριλίου μαΐου ιουνίου - - - - - -
- - - - - - ιουλίου αυγούστου σεπτεμβρίου οκτωβρίου νοεμβρίου δεκεμβρίου
января февраля марта апреля мая июня июля августа сентября октября ноября декабря
"""
_MONTHS = {
    simplified(name): month
    for year in _YEARS.split("\n")
    for month, name in enumerate(year.split(), 1)
    if name != "-"
}
# This also begins the Finnish for November, so it could not be told as an abbreviation.
_MONTHS["mar"] = 3
_SHORTEST_ABBREVIATION = 3


@lru_cache(1024)
def month_named(word: str) -> int | None:
    """Return the number of the month that a word names or abbreviates, if there is just one."""
    word = simplified(word)
    if word in _MONTHS or len(word) < _SHORTEST_ABBREVIATION:
        return _MONTHS.get(word)
    months = {month for name, month in _MONTHS.items() if name.startswith(word)}
    return months.pop() if len(months) == 1 else None
