Attribute VB_Name = "SpfcRibbon"
' The ribbon's buttons. Python decides what a click does, and asks here for one thing at a time:
' xlwings_addin/macros/spreadsheet.py lists the requests.
Option Explicit
Option Private Module

Public Sub SpfcClicked(control As IRibbonControl)
    On Error GoTo Failed
    Select Case control.Tag
        Case "explain"
            If TypeName(Application.Selection) <> "Range" Then Err.Raise SPFC_BAD_INPUT, "spfc", "Select cells first."
            TellOutcome SpfcExplain(Application.ActiveCell)
        Case "repair"
            If Application.ActiveWorkbook Is Nothing Then
                Err.Raise SPFC_BAD_INPUT, "spfc", "Open a workbook first, and enable editing if you are asked."
            End If
            TellOutcome SpfcRepair(Application.ActiveWorkbook)
        Case Else
            Converse control.Tag
    End Select
    Exit Sub
Failed:
    MsgBox Err.Description, vbExclamation, "spfc"
End Sub

Private Sub TellOutcome(ByVal result As Variant)
    MsgBox LastMessage, IIf(IsError(result), vbExclamation, vbInformation), "spfc"
End Sub

Private Sub Converse(ByVal buttonTag As String)
    Dim request As Variant, reply As Variant, failure As String
    request = AskAndWait("step", Array(buttonTag, Empty, ""))
    Do While request(0) <> "end"
        failure = ""
        reply = Outcome(request, failure)
        request = AskAndWait("step", Array("", reply, failure))
    Loop
    If request(1) <> "" Then MsgBox request(1), vbExclamation, "spfc"
End Sub

Private Function Outcome(request As Variant, failure As String) As Variant
    On Error GoTo Failed
    Select Case request(0)
        Case "books"
            Outcome = OpenBooks()
        Case "selection"
            If TypeName(Application.Selection) = "Range" Then Outcome = PlaceOf(Application.Selection)
        Case "find"
            Outcome = PlaceOf(RangeNamed(BookNamed(request(1)), request(2)))
        Case "cells"
            Outcome = Placed(BookNamed(request(1)).Worksheets(request(2)).Range(request(3)))
        Case "copy"
            Outcome = CopyOfBook(BookNamed(request(1)), request(2))
        Case "open"
            Outcome = OpenedBook(request(1)).FullName
        Case "tell"
            MsgBox request(1), IIf(request(2), vbExclamation, vbInformation), "spfc"
        Case "ask"
            Outcome = InputBox(request(1), "spfc")
        Case "point"
            Outcome = PlaceOf(PointedAt(request(1)))
        Case "browse"
            Outcome = Browsed(request(1))
        Case Else
            ChangeSettings BookNamed(request(1)), request
    End Select
    Exit Function
Failed:
    failure = Err.Description
    If failure = "" Then failure = "Excel could not do that."
End Function

' Nothing if the planner cancels, since the box then gives False, which is no range.
Private Function PointedAt(ByVal question As String) As Range
    On Error Resume Next
    Set PointedAt = Application.InputBox(Prompt:=question, Title:="spfc", Type:=8)
End Function

Private Function Browsed(ByVal question As String) As String
    Dim chosen As Variant
    chosen = Application.GetOpenFilename(Title:=question)
    If VarType(chosen) = vbString Then Browsed = chosen
End Function
