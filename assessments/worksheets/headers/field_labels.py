"""The labels of a title block's fields, in the languages of the vocabulary."""

import re

from .words import fold, folded_pattern

_NUMBER = r"(?:no|nr|number|nummer|numero|id|#|ref)"
_LABELS = {
    "fmea_number": rf"(?:[dp]?fmec?a|amdec|amef|doc(?:ument)?|dokument|report)(?: id)?[ -]?{_NUMBER}|{_NUMBER} (?:de )?"
    r"(?:[dp]?fmea|amdec|amef)|(?:[dp]?fmea|文件|文書|문서|관리) ?(?:编号|編號|番号|번호)",
    "company": r"company(?: name)?|organi[sz]ation|firma|unternehmen|societe|entreprise|empresa|azienda|bedrijf"
    r"|公司(?:名称)?|会社名?|회사명?|компания|организация",
    "location": r"(?:\w+ )?location|plant|site|standort|werk|planta|usine|工厂|工場|地点|공장",
    "customer": r"customer(?: name)?|client|kunde|cliente|klant|klient|musteri"
    r"|顾客(?:名称)?|客户|顧客|고객사?|заказчик",
    "model_year": r"model(?: years?)?(?: ?/ ?(?:program|vehicle|platform)\w*)?|program(?:me)?|typ/modell[\w/]*"
    r"|modell\w*|modelo|车型(?:年)?|型号|機種|차종|모델",
    "subject": r"subject|item(?: name)?|(?:part|process|product|project|system|device|fmea)(?: name| title)?"
    r"|process or product name|title|projekt|produkt|prozess|benennung|produit|projet|producto|proyecto|produto"
    r"|(?:项目|产品|零件|过程)(?:名称)?|主题|対象|品名|製品名|품명|제품명|공정명|изделие|объект|проект",
    "start_date": r"(?:fmea )?(?:start |original )?date(?: \(?orig\w*\)?)?|created|(?:erstell)?datum|fecha|data"
    r"|tarih|дата|(?:编制|开始)?日期|作成日|작성일자?",
    "revision_date": r"(?:fmea )?(?:revision|rev|revised) date|(?:fmea )?date \(?rev\w*\)?|(?:last )?updated|revised"
    r"|anderungsdatum|修订日期|改訂日|更新日|개정일자?",
    "team": r"(?:core|cross ?- ?functional|fmea)? ?team(?: members)?|participants|teilnehmer|equipe|equipo|zespol|ekip"
    r"|(?:核心|跨职能)?(?:小组|团队)|メンバー|팀원?|команда",
    "responsibility": r"(?:design |process )?resp(?:onsib\w+)?|owner|verantwort\w+|responsable"
    r"|(?:过程|设计)?责任人?|責任者|책임자",
    "confidentiality": r"confidentiality(?: level)?|vertraulichkeit\w*|保密(?:级别|等级)",
    "key_date": r"key date|关键日期",
    "prepared_by": r"(?:prepared|created|compiled|written)(?: by)?|author|autor|auteur|erstellt(?: von)?|ersteller"
    r"|redige par|elaborado por|opracowal|hazirlayan|编制人?|作成者|작성자|составил|разработал",
}
# A title block has these too, and they keep their own labels.
_OTHERS = (
    rf"(?:part|item|drawing|product|project|sach|teile)[ -]?{_NUMBER}|rev(?:ision)?(?: level| no)?|version|issue|status"
    r"|(?:approved|reviewed|checked)(?: by)?|freigegeben|gepruft|supplier|scope|facilitator|moderator|department"
    r"|(?:target|sop|review) date|审核|批准|版本|版|バージョン|承認|審査|作成|버전|승인|검토|품번|версия"
)
_KNOWN = {key: folded_pattern(words) for key, words in (*_LABELS.items(), ("", _OTHERS))}


def key_of_label(cell: str) -> str:
    """The standard field that it names, or the label itself if it is a usual one, or else ""."""
    if len(cell) > 50:
        return ""
    label = " ".join(cell.rstrip(":： ").split())
    folded = re.sub(r"\(s\)|\.", "", fold(label)).strip()
    return next((key or label for key, pattern in _KNOWN.items() if pattern.fullmatch(folded)), "")
