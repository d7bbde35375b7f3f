# Completion of fsolink for PowerShell. In $PROFILE:  fsolink completion powershell | Out-String | Invoke-Expression
Register-ArgumentCompleter -Native -CommandName fsolink -ScriptBlock {
  param($wordToComplete, $commandAst, $cursorPosition)

  # The command's text stops at its last word, which may be before the cursor.
  $length = $cursorPosition - $commandAst.Extent.StartOffset
  $line = $commandAst.Extent.Text.PadRight($length).Substring(0, $length)
  & fsolink complete '--' $line 2>$null | ForEach-Object {
    [System.Management.Automation.CompletionResult]::new($_, $_, 'ParameterValue', $_)
  }
}
