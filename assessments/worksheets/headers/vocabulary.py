"""The words of FMEA headers, by concept: English, German, French, Spanish, Portuguese, Italian, Chinese.

Words are in lower case without accents. Plurals, compounds and single typos are derived in words.py.
languages.py has further languages.
"""

VOCABULARY = {
    "severity": """severity sev psev svr severe bad serious seriousness gravity bedeutung bed schwere schweregrad
        schadensausmass gravite severite grav severidad gravedad severidade gravidade gravita severita 严重度
        严重性 严重程度 严酷度 严重 嚴重度 嚴重性 嚴重程度""",
    "occurrence": """occurrence occ occur occurr occurance occurence ocurrence occurrance ocur ocurr ocor ocorr
        pocc occu ocu auftreten auftritt auftretung auftr eintritt apparition ocurrencia ocorrencia aparicion occorrenza
        accadimento 发生度 发生率 发生 频度 频率 频次 頻度 頻率 發生度 發生率 發生""",
    "probability": """probability prob likelihood likely frequency freq often wahrscheinlichkeit haufigkeit
        haeufigkeit probabilite frequence probabilidad frecuencia frec probabilidade frequencia probabilita
        frequenza 概率 可能性 機率""",
    "detection": """detection det detect detec detectability detectable detecting detective detectibility detected
        pdet undetectability nondetection entdeckung entdeckbarkeit entdecken entd erkennung erkennbarkeit detektion
        detectabilite deteccion detectabilidad deteccao detecao detectabilidade rilevabilita rilevazione
        rilevamento ril individuazione 探测度 探测 检测度 检测 检出度 检出 难检度 侦测 探測度 探測 偵測度 偵測 檢測
        難檢度 檢出""",
    "rpn": "rpn rpz npr ipr sod risikoprioritatszahl risikoprioritaetszahl 风险优先数 风险顺序数 风险系数 風險優先數",
    "criticality": "criticality crit kritikalitat criticite criticidad criticidade criticita 危害度",
    "priority": "priority ap prioritat aufgabenprioritat priorite prioridad prioridade priorita 优先级 優先級",
    "failure": """failure fail fault defect defective error malfunction nonconformity wrong fehler ausfall versagen
        fehlfunktion storung defaillance defaut panne falla fallo defecto averia falha defeito guasto difetto
        errore 失败 失效 故障 缺陷 不良""",
    "mode": "mode fm modo modalita modus 模式 形式",
    "type": "type art bild tipo 类型",
    "risk": "risk hazard problem issue threat scenario risiko risque riesgo risco rischio problema 风险 風險 问题",
    "effect": """effect affect fe consequence impact harm happens folge auswirkung effet efecto consecuencia
        impacto efeito consequencia effetto effetti conseguenza conseguenze impatto 后果 影响 效应 後果 影響 效應""",
    "cause": """cause fc mechanism foreseeable ursache causa mecanisme mecanismo meccanismo 原因 起因 机理 要因
        機理""",
    "control": """control method means safeguard inspection verification kontrolle prufung methode controle moyen
        maitrise metodo controllo controlli metodi barrier 屏障 防线 控制 方法 管制 手段""",
    "prevention": """prevention preventive preventative prevent prev vermeidung verhutung pravention vorbeugung
        pokayoke prevencion preventivo preventiva prevencao prevenzione preventivi 预防 預防""",
    "action": """action measure mitigation minderung minimierung reduzierung gegenmassnahme mitigacion mitigacao
        mitigazione countermeasure recommendation remedy treatment solution provvedimenti massnahme abstell aktion
        mesure accion medida acao acoes azione azioni misura misure 缓解 措施 对策 對策""",
    "recommended": """recommended corrective proposed suggested empfohlene korrektur recommandee preconisee
        envisagee recomendada correctiva corretiva raccomandata raccomandate correttiva correttive consigliate 建议
        建議 纠正 推荐""",
    "item": """item component part element equipment asset device unit bauteil komponente teil systemelement
        merkmal composant piece organe equipement componente elemento pieza equipo peca equipamento parte articulo
        项目 部件 零件 组件 元件 设备 要素 項目""",
    "step": """step operation station activity task schritt arbeitsgang etape paso etapa operacion operacao fase
        operazione 工序 步骤 工步 步驟""",
    "system": """process system subsystem assembly subassembly product module prozess baugruppe produkt processus
        procede systeme produit proceso sistema subsistema sottosistema producto processo produto prodotto 过程 系统
        产品 過程 製程 系統 產品""",
    "focus": "focus fokus 关注",
    "function": "function funktion fonction funcion funcao funcoes funzione funzioni 功能",
    "requirement": "requirement anforderung exigence requisito requerimiento requisiti 要求",
    "id": "id ident ref reference identifier identification key code kennung codigo codice 编号 編號 代码",
    "number": "no nr num number nummer lfd pos numero nro sr sl sn serial line row 序号 序號",
    "name": """name description desc title bezeichnung beschreibung nom libelle nombre descripcion nome descricao
        descrizione 名称 描述 名稱""",
    "expert": """expert rater assessor evaluator respondent participant panelist experte bewerter teilnehmer
        evaluateur experto evaluador especialista avaliador perito esperto valutatore 专家 评估人 评分人 評估人
        專家""",
    "person": "member reviewer engineer manager person user analyst mitglied membre miembro membro 成员",
    "owner": """owner responsible responsibility resp assignee assigned who champion wer verantwortlich
        verantwortliche verantwortlicher verantwortung zustandig responsable pilote responsavel responsabile
        责任 负责 責任 負責""",
    "due": "due deadline when eta tcd termin frist fallig wann echeance delai plazo prazo scadenza 期限",
    "date": "date datum fecha data 日期 时间",
    "status": "status statut etat estado situacao stato 状态 狀態",
    "cost": "cost price budget kosten cout coste costo custo costi 成本 费用 費用",
    "saving": "saving benefit einsparung ersparnis economie gain ahorro economia risparmio 节省 节约",
    "reason": """reason reasoning rationale justification why comment note remark begrundung kommentar bemerkung
        anmerkung remarque commentaire observacion observacoes 備註 raison motivo justificacion
        justificativa motivazione 理由 依据 备注""",
    "weight": "weight gewicht gewichtung poids peso 权重 權重",
    "after": """after revised rev new post residual resulting final mitigated reassessed reassessment rescored re res
        reevaluation optimization optimisation optimized improved updated future expected reduced adjusted modified
        neu neue neuer nach rest verbessert verbesserter verbesserte geandert geanderter optimierung apres nouveau
        nouvelle residuel residuelle revise revisee finale despues nuevo nueva revisado revisada tras optimizacion
        apos depois novo nova otimizacao dopo nuovo nuova residuo residua rivisto rivista ottimizzazione 后 後 新
        nachher 优化 優化 改进 改善 残余 剩余""",
    "target": "target planned completion ziel soll cible prevue objetivo limite prevista previsto meta 目标 计划 目標",
    "result": """result outcome taken implemented ergebnis ergebnisse getroffene durchgefuhrte umgesetzte resultat prise
        realisee resultado tomada realizada implementada risultato risultati intraprese attuate implantada presi
        结果 結果 采取 採取 採行""",
    "special": "special besondere besonderes speciale especial especiais speciali 特殊特性 特性",
    "before": """before current initial original existing present pre inherent unmitigated baseline vor aktuell
        aktuelle aktueller derzeitig derzeitige derzeitiger ist anfang avant actuel actuelle initiale antes actual
        inicial atual atuais prima attuale attuali iniziale vorher 现行 当前 现有 初始 前 現行 現有""",
    "summary": """average avg mean median total max min consensus overall combined mittelwert moyenne promedio
        media 平均""",
    "rating": """rating rank ranking score index value level scale factor class classification category assessment
        evaluation analysis rate bewertung zahl wert analyse zustand cotation indice niveau nivel valor puntuacion
        calificacion evaluacion analisis avaliacao nota grado grau punteggio valutazione analisi 评分 等级 评估
        评价 分析 指数 程度 度 数 級 评級""",
    "of": "of for to on in by from with de du des del della dei delle di da do dos das der von fur sur para per por",
    "filler": """potential possible probable the a an and or how what is can could go it fmea dfmea pfmea amdec
        amef root design local global end next higher lower sub non work characteristic potentiell potentielle
        potentieller potenzielle potenzieller moglich mogliche moglicher moglichkeit moegliche moeglicher und oder
        potentiel la le les l d et ou potencial posible el los las y o potenciais possivel e potenziale potenziali
        possibile il 潜在 潛在 的 可 不 及 和 与 或 设计 設計""",
}

# A bare letter other than S, O or D has other uses, so it counts for less.
FACTOR_LETTERS = {
    **dict.fromkeys(["s", "g", "b", "i"], "severity"),
    **dict.fromkeys(["o", "a", "f", "p", "l", "w", "aw"], "occurrence"),
    **dict.fromkeys(["d", "e", "r", "n", "nd", "ew"], "detection"),
}
