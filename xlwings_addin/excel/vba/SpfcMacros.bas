Attribute VB_Name = "SpfcMacros"
' The macros, for Application.Run. None shows a dialog or raises an error, which a caller in another
' workbook could not catch: a failure gives an error value, and SpfcMessage says why.
Option Explicit
Option Private Module

Public Function SpfcPlan(demand, Optional serviceLevel, Optional leadTime, Optional parts, Optional overhauls, _
        Optional options, Optional saveAs) As Variant
    SpfcPlan = MakeFile("plan", "", demand, serviceLevel, leadTime, parts, overhauls, options, saveAs)
End Function

Public Function SpfcRun(workflow, demand, Optional serviceLevel, Optional leadTime, Optional parts, _
        Optional overhauls, Optional options, Optional saveAs) As Variant
    SpfcRun = MakeFile("workflow", workflow, demand, serviceLevel, leadTime, parts, overhauls, options, saveAs)
End Function

Public Function SpfcDemandTable(orderLines, Optional options, Optional saveAs) As Variant
    SpfcDemandTable = MakeFile("table", "", orderLines, Empty, Empty, Empty, Empty, options, saveAs)
End Function

Public Function SpfcTemplate(template, Optional demand, Optional parts, Optional overhauls, Optional options, _
        Optional saveAs) As Variant
    SpfcTemplate = MakeFile("template", template, demand, Empty, Empty, parts, overhauls, options, saveAs)
End Function

Public Function SpfcHelp(Optional saveAs) As Variant
    SpfcHelp = MakeFile("help", "", Empty, Empty, Empty, Empty, Empty, Empty, saveAs)
End Function

Public Function SpfcSelfTest(Optional saveAs) As Variant
    SpfcSelfTest = MakeFile("self-test", "", Empty, Empty, Empty, Empty, Empty, Empty, saveAs)
End Function

Public Function SpfcFreeze(book, Optional saveAs) As Variant
    SpfcFreeze = FromCopy("freeze", book, Empty, saveAs)
End Function

Public Function SpfcExport(book, system, Optional saveAs, Optional options) As Variant
    SpfcExport = FromCopy("export:" & system, book, options, saveAs)
End Function

' A copy has what was typed since the workbook was last saved.
Private Function FromCopy(ByVal action As String, book, options, saveAs) As Variant
    Dim copyPath As String, files As Object, ending As String
    On Error GoTo Failed
    RefuseInFormula
    ending = ".xlsx"
    If book.Path <> "" Then ending = Mid$(book.Name, InStrRev(book.Name, "."))
    Set files = CreateObject("Scripting.FileSystemObject")
    copyPath = files.BuildPath(files.GetSpecialFolder(2).Path, files.GetTempName & ending)
    Application.Calculate
    book.SaveCopyAs copyPath
    FromCopy = MakeFile(action, copyPath, Empty, Empty, Empty, Empty, Empty, options, saveAs, book.FullName)
Tidy:
    On Error Resume Next
    If copyPath <> "" Then files.DeleteFile copyPath
    Exit Function
Failed:
    FromCopy = Refusal(Err.Description)
    Resume Tidy
End Function

Public Function SpfcRepair(book) As Variant
    On Error GoTo Failed
    RefuseInFormula
    SpfcRepair = Rebind(book, True)
    Exit Function
Failed:
    SpfcRepair = Refusal(Err.Description)
End Function

Public Function SpfcExplain(cell) As Variant
    On Error GoTo Failed
    RefuseInFormula
    LastMessage = ReasonFor(cell.Cells(1, 1))
    SpfcExplain = LastMessage
    Exit Function
Failed:
    SpfcExplain = Refusal(Err.Description)
End Function

Public Function SpfcMessage() As String
    SpfcMessage = LastMessage
End Function

' Python writes a new file; this gives its path.
Private Function MakeFile(ByVal action As String, subject, demand, serviceLevel, leadTime, parts, overhauls, _
        options, saveAs, Optional ByVal sourcePath As String = "") As Variant
    Dim answer As Variant, first As Long
    On Error GoTo Failed
    RefuseInFormula
    If TypeName(demand) = "Range" Then sourcePath = demand.Worksheet.Parent.FullName
    answer = AskAndWait("run", Array(action, Plain(subject), Placed(demand), Placed(parts), Placed(overhauls), _
        Plain(serviceLevel), Plain(leadTime), Plain(options), Plain(saveAs), sourcePath, OpenNames()))
    first = LBound(answer)
    If answer(first) = "" Then
        MakeFile = Refusal(answer(first + 1))
    Else
        MakeFile = answer(first)
        LastMessage = answer(first + 1)
    End If
    Exit Function
Failed:
    MakeFile = Refusal(Err.Description)
End Function

' For a call that may take long. Excel's state is put back whatever happens.
Public Function AskAndWait(ByVal functionName As String, ByVal given As Variant) As Variant
    Dim status As Variant, alerts As Boolean, pointer As Long, cancelKey As Long, problem As String
    status = Application.StatusBar
    alerts = Application.DisplayAlerts
    pointer = Application.Cursor
    cancelKey = Application.EnableCancelKey
    On Error GoTo Failed
    Application.StatusBar = "spfc: working"
    Application.Cursor = xlWait
    Application.DisplayAlerts = False ' or a long run ends in "waiting for another application"
    Application.EnableCancelKey = xlDisabled ' Python answers Esc; VBA would break off with Excel not yet restored.
    AskAndWait = AskPython(SPFC_MACROS_MODULE, functionName, given, True)
Restore:
    On Error Resume Next
    ' Some Excels report their own status bar as the text FALSE, which would then stay on show.
    If VarType(status) = vbString Then
        If UCase$(status) = "FALSE" Then status = False
    End If
    Application.StatusBar = status
    Application.Cursor = pointer
    Application.DisplayAlerts = alerts
    Application.EnableCancelKey = cancelKey
    On Error GoTo 0
    If problem <> "" Then Err.Raise SPFC_NO_PYTHON, "spfc", problem
    Exit Function
Failed:
    problem = Err.Description
    Resume Restore
End Function

Private Function Refusal(ByVal reason As String) As Variant
    LastMessage = reason
    Refusal = CVErr(xlErrValue)
End Function

' A formula in a colleague's workbook must not write files.
Public Sub RefuseInFormula()
    If TypeName(Application.Caller) = "Range" Then Err.Raise SPFC_BAD_INPUT, "spfc", "A macro cannot run in a formula."
End Sub

Private Function Plain(argument) As Variant
    If IsMissing(argument) Then Exit Function
    If IsObject(argument) Then Plain = argument.Value2 Else Plain = argument
End Function

' A range's cells with their place, for messages. Value, unlike Value2, keeps dates apart from numbers.
Public Function Placed(argument) As Variant
    If IsMissing(argument) Then Exit Function
    Select Case TypeName(argument)
        Case "Range"
            Placed = Array(argument.Worksheet.Name, argument.Row, argument.Column, ValuesOf(argument, True))
        Case "Empty", "Nothing"
        Case Else
            Err.Raise SPFC_BAD_INPUT, "spfc", "Pass each table as a Range, not as " & TypeName(argument) & "."
    End Select
End Function

' Excel cannot open two workbooks of one name, even from different folders.
Private Function OpenNames() As String
    Dim book As Workbook, joined As String
    For Each book In Application.Workbooks
        joined = joined & book.Name & "|"
    Next
    OpenNames = joined
End Function
