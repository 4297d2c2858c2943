Attribute VB_Name = "SpfcBooks"
' The open workbooks and their ranges, as the ribbon's Python names them.
Option Explicit
Option Private Module

' The active one first. Hidden ones, such as the personal macro workbook, are left out.
Public Function OpenBooks() As Variant
    Dim book As Workbook, found() As Variant
    If Application.ActiveWorkbook Is Nothing Then Exit Function
    ReDim found(0 To 0)
    found(0) = Described(Application.ActiveWorkbook)
    For Each book In Application.Workbooks
        If book.FullName <> Application.ActiveWorkbook.FullName And IsShown(book) Then
            ReDim Preserve found(0 To UBound(found) + 1)
            found(UBound(found)) = Described(book)
        End If
    Next
    OpenBooks = found
End Function

Private Function IsShown(ByVal book As Workbook) As Boolean
    If Not book.IsAddin And book.Windows.Count > 0 Then IsShown = book.Windows(1).Visible
End Function

Private Function Described(ByVal book As Workbook) As Variant
    Dim sheet As Worksheet, sheetNames As String
    For Each sheet In book.Worksheets
        sheetNames = sheetNames & "/" & sheet.Name ' No sheet's name has a slash.
    Next
    Described = Array(book.FullName, KindOf(book), Split(Mid$(sheetNames, 2), "/"))
End Function

Private Function KindOf(ByVal book As Workbook) As String
    On Error GoTo NotStamped
    KindOf = CStr(book.CustomDocumentProperties(SPFC_WORKBOOK_KIND).Value)
NotStamped:
End Function

' Nothing if it is not open.
Public Function BookNamed(ByVal wanted As String) As Workbook
    Dim book As Workbook
    For Each book In Application.Workbooks
        If book.FullName = wanted Then Set BookNamed = book
    Next
End Function

Public Function OpenedBook(ByVal wanted As String) As Workbook
    Dim book As Workbook
    Set book = BookNamed(wanted)
    If wanted = "" Then
        Set book = Application.Workbooks.Add
    ElseIf book Is Nothing Then
        Set book = Application.Workbooks.Open(wanted)
    End If
    book.Activate
    Set OpenedBook = book
End Function

' A copy has what was typed since the workbook was last saved.
Public Function CopyOfBook(ByVal book As Workbook, ByVal folder As String) As String
    Dim copyPath As String
    copyPath = CreateObject("Scripting.FileSystemObject").BuildPath(folder, book.Name)
    If book.Path = "" Then copyPath = copyPath & ".xlsx"
    Application.Calculate
    book.SaveCopyAs copyPath
    CopyOfBook = copyPath
End Function

' Empty for Nothing.
Public Function PlaceOf(ByVal area As Range) As Variant
    Dim around As Range
    If area Is Nothing Then Exit Function
    ' One cell stands for the table around it, as it does for Excel's own Sort and Filter.
    If area.Cells(1, 1).ListObject Is Nothing Then
        Set around = area.Cells(1, 1).CurrentRegion
    Else
        Set around = area.Cells(1, 1).ListObject.Range
    End If
    If area.CountLarge = 1 Then Set area = around
    PlaceOf = Array(area.Worksheet.Parent.FullName, area.Worksheet.Name, area.Address(False, False), _
        around.Address(False, False))
End Function

' A sheet, a table, a defined name or an address; else Nothing.
Public Function RangeNamed(ByVal book As Workbook, ByVal typed As String) As Range
    Dim sheet As Worksheet, listed As ListObject
    Set sheet = SheetNamed(book, typed)
    If Not sheet Is Nothing Then
        Set RangeNamed = sheet.UsedRange
        Exit Function
    End If
    If typed = SPFC_SETTINGS_SHEET Then Exit Function
    ' By its name alone, Range would give a table's rows without their headers.
    For Each sheet In book.Worksheets
        For Each listed In sheet.ListObjects
            If StrComp(listed.Name, typed, vbTextCompare) = 0 Then
                Set RangeNamed = listed.Range
                Exit Function
            End If
        Next
    Next
    ' A cell swallows the apostrophe that starts 'My parts'!A1.
    If InStr(typed, "'!") > 0 And Left$(typed, 1) <> "'" Then typed = "'" & typed
    book.Activate
    On Error Resume Next
    Set RangeNamed = Application.Range(typed)
End Function

Public Function SheetNamed(ByVal book As Workbook, ByVal wanted As String) As Worksheet
    Dim sheet As Worksheet
    For Each sheet In book.Worksheets
        If StrComp(sheet.Name, wanted, vbTextCompare) = 0 Then Set SheetNamed = sheet
    Next
End Function
